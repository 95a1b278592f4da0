//! The paper's integer programs over its full set of candidate disks, started from the plan of its heuristic. The paper
//! calls the problem GMC without a separation, and DGMC with one.
//!
//! For DGMC, the method first solves GMC, which gives the lower bound and the radius of the widest disk. It then drops
//! the candidates that are more than α times as wide. It adds a regular polygon of κ disks around each point whose κ is
//! at least 2, and the disks of the heuristic's plan, without which the program could be infeasible. An optimum over
//! those candidates need not be an optimum of the real problem. So a plan counts as optimal only if it meets the GMC
//! bound.

use std::ops::ControlFlow;

use fastrand::Rng;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::budget::Budget;
use super::incumbent::Incumbent;
use super::instance::{Instance, padded};
use super::ip::{Column, Effort, Program, solve_separated};
use super::options::Options;
use super::paper_heuristic;
use crate::error::Error;
use crate::geometry::candidates::{acute_circumcentre, for_each_candidate, polygon};
use crate::geometry::{Disk, distance};

/// The bytes that the integer program needs for each pair of a disk and an asset in that disk. The figure includes our
/// own lists, good_lp's rows and HiGHS's copies.
const BYTES_PER_ENTRY: f64 = 200.0;

pub(super) fn solve(incumbent: &mut Incumbent, options: &Options, budget: &Budget, rng: &mut Rng) -> Result<(), Error> {
    let instance = incumbent.instance;
    check_size(instance, rng)?;
    incumbent.offer_disks(&paper_heuristic::solve(instance, budget, rng));
    if incumbent.is_proved() {
        return Ok(());
    }
    let index = Index::new(instance);
    let Some(mut columns) = index.candidates(budget) else { return Ok(()) };

    let relaxed = instance.relaxed();
    let mut gmc = Incumbent::new(&relaxed, None);
    gmc.offer_disks(&paper_heuristic::solve(&relaxed, budget, rng));
    let program = index.warm_started(columns.clone(), &gmc);
    let verdict =
        program.solve(&relaxed, &budget.share(if instance.is_constrained() { 0.5 } else { 1.0 }), &mut |chosen| {
            gmc.offer_disks(&program.disks(chosen));
            if !instance.is_constrained() {
                incumbent.offer_disks(gmc.disks());
            }
        })?;
    drop(program);
    if verdict.bound > 0.0 {
        gmc.raise_bound(verdict.bound);
        incumbent.inherit_bound(&gmc);
    }
    if !instance.is_constrained() {
        return Ok(());
    }

    let widest = gmc.disks().iter().map(|disk| disk.radius + instance.margin).fold(0.0, f64::max);
    columns.retain(|column| column.disk.radius + instance.margin <= padded(options.alpha * widest));
    // Where the plan without separation stacks disks of radius 0 on one point, only a polygon of disks keeps them
    // apart. Those disks may be wider than `options.alpha` allows, so the polygons are added after the wide disks have
    // been dropped.
    for (&point, &demand) in instance.points.iter().zip(&instance.demand).filter(|&(_, &demand)| demand > 1) {
        columns.extend(polygon(point, demand.into(), instance.separation).filter_map(|disk| index.column(disk)));
    }
    let mut program = index.warm_started(columns, incumbent);
    if !instance.room.is_empty() {
        program = among_obstacles(program, instance, budget);
    }
    solve_separated(instance, program, options.cliques, budget, &mut |disks, separated| {
        if separated {
            incumbent.offer_disks(disks);
        }
    })
}

/// `program` with each disk that an obstacle obstructs replaced by one that it does not, if there is one. The disks of
/// the program's first solution stay as they are. Each column lists only the points that its drone sees.
fn among_obstacles(program: Program, instance: &Instance, budget: &Budget) -> Program {
    let mut disks = program.disks(&program.start);
    let start = (0..disks.len()).collect();
    let candidates = program.into_columns().into_iter().take_while(|_| !budget.is_over());
    let candidates = candidates.filter_map(|column| instance.around_obstacles(column.disk));
    disks.extend(candidates.filter(|disk| instance.clearance().allows(disk.centre())));
    let column = |disk: Disk| {
        let disk = instance.at_least_smallest(disk);
        Column { disk, members: instance.member_list(&disk).into_iter().map(|point| point as u32).collect() }
    };
    Program::new(disks.into_iter().map(column).collect(), start, Effort::Stock)
}

/// Estimates the memory that the integer program needs from a sample of triples of points. Refuses a program that needs
/// over half of the machine's memory, and over 1 GB.
fn check_size(instance: &Instance, rng: &mut Rng) -> Result<(), Error> {
    const SAMPLES: usize = 500;
    let n = instance.len() as f64;
    let mut entries = 0;
    for _ in 0..SAMPLES {
        let [a, b, c] = std::array::from_fn(|_| instance.points[rng.usize(..instance.len())]);
        let disk = acute_circumcentre(a, b, c).map(|centre| Disk::at(centre, distance(centre, a)));
        entries +=
            disk.filter(|disk| instance.permits(disk.radius)).map_or(0, |disk| instance.member_list(&disk).len());
    }
    // There are about n³/6 triples of points. The `+ 1.0` stands for the n²/2 disks that have two points as their
    // diameter, and that hold about a third of the points each.
    let needed = n.powi(3) / 6.0 * (entries as f64 / SAMPLES as f64 + 1.0) * BYTES_PER_ENTRY;
    // SAFETY: sysconf only reads.
    let installed = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) as f64 * libc::sysconf(libc::_SC_PAGESIZE) as f64 };
    if needed <= installed.max(2e9) / 2.0 {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "paper-ip would need about {:.0} GB for {n} assets, over half of this machine's {:.0} GB of memory: use the method best",
        needed / 1e9,
        installed / 1e9
    )))
}

/// An R-tree of the points, which finds the points in a candidate disk.
struct Index<'a> {
    instance: &'a Instance<'a>,
    tree: RTree<GeomWithData<[f64; 2], u32>>,
}

impl<'a> Index<'a> {
    fn new(instance: &'a Instance<'a>) -> Self {
        let entries = instance.points.iter().zip(0..).map(|(p, index)| GeomWithData::new([p.x, p.y], index));
        Self { instance, tree: RTree::bulk_load(entries.collect()) }
    }

    /// The column of the integer program for `disk`. `None` if the disk exceeds the largest radius.
    fn column(&self, disk: Disk) -> Option<Column> {
        let disk = Some(self.instance.at_least_smallest(disk)).filter(|disk| self.instance.permits(disk.radius))?;
        let members = self.tree.locate_within_distance([disk.x, disk.y], padded(disk.radius).powi(2));
        Some(Column { disk, members: members.map(|entry| entry.data).collect() })
    }

    /// One column of the integer program for each disk that is the smallest around one, two or three points, and is
    /// within the limit on the radius. `None` if the budget ends first.
    fn candidates(&self, budget: &Budget) -> Option<Vec<Column>> {
        let mut columns = Vec::new();
        let flow = for_each_candidate(&self.instance.points, |disk| {
            columns.extend(self.column(disk));
            if budget.is_over() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        flow.is_continue().then_some(columns)
    }

    /// The integer program over `columns`, with the plan of `start` as its first solution if that plan meets every
    /// demand. The disks of that plan join the columns, because `columns` alone might allow no solution although the
    /// problem has one.
    fn warm_started(&self, mut columns: Vec<Column>, start: &Incumbent) -> Program {
        let first = columns.len();
        columns.extend(start.disks().iter().filter(|_| start.is_full()).filter_map(|&disk| self.column(disk)));
        let start = (first..columns.len()).collect();
        Program::new(columns, start, Effort::Stock)
    }
}
