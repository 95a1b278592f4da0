//! `multicover solve`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde_json::json;

use super::progress::StatusLine;
use super::table_options::TableOptions;
use super::{check_output, print, seconds, warn, write};
use crate::files::inputs::{MAX_TABLE_BYTES, read_assets};
use crate::files::{self, in_file, svg};
use crate::plan::{Plan, Status, gap};
use crate::problem::{Asset, Problem};
use crate::solve::{DEFAULT_ALPHA, Method, Options, solve_with_progress};
use crate::text::{quoted, significant};

const PARTIAL_PLAN: i32 = 3;

/// Plans one cover for the assets in a table
///
/// Ctrl-C prints the best plan so far. The exit status is 0 for a full cover, 2 for bad input and 3 for a partial plan.
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  multicover solve robots.csv --drones 6 --separation 0.5 --svg plan.svg"
)]
pub(super) struct Arguments {
    /// A table with the columns x and y, and optionally id and kappa (default 1); - reads standard input
    file: PathBuf,
    /// The most disks that the plan may use
    #[arg(long, value_name = "M", value_parser = clap::value_parser!(u32).range(1..))]
    drones: u32,
    /// The least distance between two centres, in metres
    #[arg(long, value_name = "L", default_value_t = 0.0, value_parser = metres)]
    separation: f64,
    /// How far inside a disk an asset must lie, in metres
    #[arg(long, value_name = "X", default_value_t = 0.0, value_parser = metres)]
    margin: f64,
    /// The smallest radius, in metres
    #[arg(long, value_name = "R", default_value_t = 0.0, value_parser = metres)]
    min_radius: f64,
    /// The largest radius, in metres
    #[arg(long, value_name = "R", default_value_t = f64::INFINITY, value_parser = metres)]
    max_radius: f64,
    /// best (a bound, and a proof where time allows), fast, paper-heuristic or paper-ip
    #[arg(long, value_name = "NAME", default_value_t = Method::Best)]
    method: Method,
    /// For all of the solve [default: 0.1 for fast, 900 for paper-ip, otherwise 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// A limit in annealing moves. Without --time-limit, a seed then always gives the same plan
    #[arg(long, value_name = "MOVES")]
    work_limit: Option<u64>,
    /// Seeds the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The DGMC IP leaves out disks more than A times as wide as the widest without separation; inf keeps all
    #[arg(long, value_name = "A", default_value_t = DEFAULT_ALPHA)]
    alpha: f64,
    /// The DGMC IP uses pair constraints only
    #[arg(long)]
    no_cliques: bool,
    /// Prints the plan as one JSON object
    #[arg(long)]
    json: bool,
    /// Draws the plan
    #[arg(long, value_name = "OUT")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    table: TableOptions,
}

fn metres(text: &str) -> Result<f64, &'static str> {
    text.parse().map_err(|_| "must be a number of metres without a unit, such as 0.6")
}

pub(super) fn default_time_limit(method: Method) -> Duration {
    Duration::from_millis(match method {
        Method::Fast => 100,
        Method::PaperIp => 900_000,
        Method::PaperHeuristic | Method::Best => 10_000,
    })
}

impl Arguments {
    fn problem(&self, assets: Vec<Asset>) -> Problem {
        let Self { separation, margin, min_radius, max_radius, .. } = *self;
        Problem { separation, margin, min_radius, max_radius, ..Problem::new(assets, self.drones as usize) }
    }

    fn options(&self) -> Options {
        let has_limit = self.time_limit.is_some() || self.work_limit.is_some();
        Options {
            method: self.method,
            time_limit: if has_limit { self.time_limit } else { Some(default_time_limit(self.method)) },
            work_limit: self.work_limit,
            seed: self.seed,
            alpha: self.alpha,
            cliques: !self.no_cliques,
            ..Options::default()
        }
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<i32, String> {
    let file = &arguments.file;
    let table = files::read(file, MAX_TABLE_BYTES).and_then(|bytes| read_assets(&bytes, &arguments.table.layout()));
    let table = table.map_err(in_file(file))?;
    warn(file, &table.warnings);
    if let Some(projection) = &table.projection {
        eprintln!("{}", projection.describe());
    }
    if let Some(path) = &arguments.svg {
        check_output(path, &[file])?;
    }
    let problem = arguments.problem(table.assets);
    let (plan, seconds) = solve_in_view(&problem, &arguments.options())?;
    let text = if arguments.json {
        as_json(&plan, arguments.method, &table.ids, seconds)
    } else {
        as_text(&plan, &table.ids, seconds)
    };
    print(&text)?;
    if let Some(path) = &arguments.svg {
        let caption = format!("{} assets, {} disks, {}", problem.assets.len(), plan.disks.len(), headline(&plan));
        write(path, &svg::still(&problem.assets, &table.ids, &plan, &caption))?;
    }
    Ok(if plan.status == Status::Partial { PARTIAL_PLAN } else { 0 })
}

/// Shows the progress, and stops at Ctrl-C. Returns the plan, and the seconds that it took.
fn solve_in_view(problem: &Problem, options: &Options) -> Result<(Plan, f64), String> {
    let cancel = options.cancel.clone();
    ctrlc::set_handler(move || cancel.cancel()).map_err(|error| error.to_string())?;
    let status = StatusLine::new();
    let start = Instant::now();
    let show = |plan: &Plan| status.show(&format!("{:.1} s: {}", start.elapsed().as_secs_f64(), headline(plan)));
    let plan = solve_with_progress(problem, options, show).map_err(|error| error.to_string())?;
    Ok((plan, start.elapsed().as_secs_f64()))
}

fn headline(plan: &Plan) -> String {
    let area = format!("area {} m², {}", significant(plan.area), plan.status);
    match plan.lower_bound.filter(|_| plan.status == Status::Feasible) {
        Some(bound) => {
            format!("{area}, gap {:.2}% to the bound {}", 100.0 * gap(plan.area, bound), significant(bound))
        }
        None => area,
    }
}

fn as_text(plan: &Plan, ids: &[String], seconds: f64) -> String {
    let mut lines =
        vec![format!("{}, in {seconds:.3} s", headline(plan)), format!("{:>14} {:>14} {:>14}", "x", "y", "radius")];
    lines.extend(plan.disks.iter().map(|disk| format!("{:14.5} {:14.5} {:14.5}", disk.x, disk.y, disk.radius)));
    lines.extend(
        plan.uncovered
            .iter()
            .map(|short| format!("{} lacks {} of its covers", quoted(&ids[short.asset]), short.missing)),
    );
    lines.join("\n")
}

fn as_json(plan: &Plan, method: Method, ids: &[String], seconds: f64) -> String {
    let disks: Vec<_> =
        plan.disks.iter().map(|disk| json!({"x": disk.x, "y": disk.y, "radius": disk.radius})).collect();
    let uncovered: Vec<_> =
        plan.uncovered.iter().map(|short| json!({"id": ids[short.asset], "missing": short.missing})).collect();
    let object = json!({
        "status": plan.status.to_string(),
        "method": method.name(),
        "area": plan.area,
        "lower_bound": plan.lower_bound,
        "seconds": seconds,
        "disks": disks,
        "uncovered": uncovered,
    });
    object.to_string()
}
