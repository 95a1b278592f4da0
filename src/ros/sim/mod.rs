//! The node `multicover_sim`, which stands in for a tracker and the drones' controllers.

mod link;
mod operator;
mod world;

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::Parser;
use link::Link;
use operator::Order;
use r2r::multicover::msg::{Asset, AssetArray, Priority, PriorityArray};
use r2r::rosgraph_msgs::msg::Clock;
use world::World;

use super::Fallible;
use super::common::{Shutdown, header, latched, pose, reliable, system_time};
use super::startup::{CommandLine, create_node};
use crate::files::{in_file, svg};
use crate::fleet::Position;
use crate::params::NODE_NAME;
use crate::plan::Plan;
use crate::problem::Problem;

const RATE: u32 = 30;
const STEPS_BETWEEN_BATTERIES: u32 = 15;

/// Simulates wandering Kilobots, and drones with mass that fly to their setpoints
///
/// Give it the node's parameters, as in: multicover_sim --ros-args --params-file multicover.yaml
#[derive(Parser)]
#[command(name = "multicover_sim", version, args_override_self = true)]
struct Arguments {
    /// How many robots wander; the first three need two drones each
    #[arg(long, value_name = "N", default_value_t = 25, value_parser = clap::value_parser!(u16).range(..=10_000))]
    robots: u16,
    /// Their speed, in metres a second
    #[arg(long, value_name = "M_S", default_value_t = 0.02, value_parser = speed)]
    speed: f64,
    /// Seeds their paths
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Ends after this many seconds
    #[arg(long, value_name = "SECONDS")]
    duration: Option<u16>,
    /// Calls the node's ~/takeoff after this many seconds
    #[arg(long, value_name = "SECONDS")]
    takeoff_at: Option<u16>,
    /// Calls the node's ~/land after this many seconds
    #[arg(long, value_name = "SECONDS")]
    land_at: Option<u16>,
    /// The first drone's battery is worn, and lasts this long [default: 420, like the others]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u16).range(1..))]
    worn_battery: Option<u16>,
    /// Prints coverage and area this often
    #[arg(long, value_name = "SECONDS", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    report_every: u16,
    /// Draws the last moment, or that of --land-at
    #[arg(long, value_name = "OUT")]
    svg: Option<PathBuf>,
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|speed| (0.0..=100.0).contains(speed)).ok_or("must be a number from 0 to 100")
}

fn id(robot: usize) -> String {
    format!("kilobot{robot}")
}

pub(super) async fn run() -> Fallible<()> {
    let command_line = CommandLine::read()?;
    let arguments = Arguments::parse_from(&command_line.own);
    let mut shutdown = Shutdown::new()?;
    let mut node = create_node("multicover_sim")?;
    let (_, settings) = command_line.parameters(&format!("{}/{NODE_NAME}", node.namespace()?.trim_end_matches('/')))?;
    let robots = usize::from(arguments.robots);
    let mut world = World::new(settings.fleet.clone(), robots, arguments.speed, arguments.seed);
    if let Some(seconds) = arguments.worn_battery {
        world.drones[0].endurance = seconds.into();
    }
    let mut orders = Vec::new();
    for (service, due) in [("takeoff", arguments.takeoff_at), ("land", arguments.land_at)] {
        orders.extend(due.map(|due| Order::new(&mut node, service, due.into())).transpose()?);
    }
    let mut pictured = None;

    let assets = node.create_publisher::<AssetArray>("assets", reliable(1))?;
    let clock = settings.use_sim_time.then(|| node.create_publisher::<Clock>("/clock", reliable(1))).transpose()?;
    let priorities =
        (0..robots).filter_map(|robot| Some(Priority { id: id(robot), kappa: World::priority(robot)? })).collect();
    node.create_publisher("priorities", latched(1))?.publish(&PriorityArray { priorities })?;
    let links = settings.wiring.iter().map(|wiring| Link::new(&mut node, wiring, &settings.fleet));
    let mut links = links.collect::<Fallible<Vec<_>>>()?;

    let period = Duration::from_secs(1) / RATE;
    let mut steps = tokio::time::interval(period);
    for step in 1..=arguments.duration.map_or(u32::MAX, |seconds| u32::from(seconds) * RATE) {
        tokio::select! {
            () = shutdown.requested() => break,
            _ = steps.tick() => node.spin_once(Duration::ZERO),
        }
        world.step(period.as_secs_f64());
        let stamp = if clock.is_some() { period * step } else { system_time() };
        clock.iter().try_for_each(|topic| topic.publish(&Clock { clock: r2r::Clock::to_builtin_time(&stamp) }))?;
        for (link, aircraft) in links.iter_mut().zip(&mut world.drones) {
            link.exchange(aircraft, stamp)?;
            if step % STEPS_BETWEEN_BATTERIES == 0 {
                link.report_battery(aircraft)?;
            }
        }
        for order in &mut orders {
            if let Some(reply) = order.poll(f64::from(step) / f64::from(RATE))? {
                let _ = writeln!(std::io::stdout(), "{:4} s  {reply}", step / RATE);
            }
        }
        if arguments.land_at.is_some_and(|seconds| step == u32::from(seconds) * RATE) {
            pictured = Some(Scene::of(&world)?);
        }
        let seen = world.robots().enumerate().map(|(robot, at)| Asset {
            id: id(robot),
            pose: pose(Position::new(at.x, at.y, settings.fleet.ground_z), 0.0),
        });
        assets.publish(&AssetArray { header: header(stamp, &settings.frame_id), assets: seen.collect() })?;
        if step % (u32::from(arguments.report_every) * RATE) == 0 {
            let _ = writeln!(std::io::stdout(), "{:4} s  {}", step / RATE, Scene::of(&world)?.caption());
        }
    }
    if let Some(path) = &arguments.svg {
        let scene = pictured.map_or_else(|| Scene::of(&world), Ok)?;
        let picture =
            svg::still(&scene.problem.assets, &(0..robots).map(id).collect::<Vec<_>>(), &scene.plan, &scene.caption());
        std::fs::write(path, picture).map_err(in_file(path))?;
    }
    Ok(())
}

/// The world as it is, judged by the verifier.
struct Scene {
    problem: Problem,
    plan: Plan,
}

impl Scene {
    fn of(world: &World) -> Fallible<Self> {
        let problem = Problem::new(world.robots().copied().collect(), world.drones.len());
        Ok(Self { plan: Plan::new(&problem, world.footprints().collect(), None)?, problem })
    }

    fn caption(&self) -> String {
        let (robots, drones) = (self.problem.assets.len(), self.plan.disks.len());
        format!(
            "coverage {} of {robots} robots, by {drones} drones, area {:.2} m²",
            robots - self.plan.uncovered.len(),
            self.plan.area
        )
    }
}
