//! `multicover solve`: makes one plan for a table of assets, and prints it as text or JSON.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use multicover_fleet::Config;
use multicover_solve::geometry::Disk;
use multicover_solve::{
    Asset, DEFAULT_ALPHA, DISPROVED_BOUND, Method, Options, Plan, Problem, Shortfall, Status, blocked_assets, gap,
    solve_with_progress,
};
use serde_json::json;

use super::params_options::ParamsOptions;
use super::progress::StatusLine;
use super::table_options::TableOptions;
use super::{check_output, print, seconds, warn, write};
use crate::files::inputs::{AssetTable, MAX_TABLE_BYTES, read_assets};
use crate::files::{self, in_file, svg};
use crate::params::Settings;
use crate::text::{listed, quoted, significant};

/// The exit status for a plan that does not meet every asset's demand.
const PARTIAL_PLAN: i32 = 3;

/// Makes one plan for a table of robot positions
///
/// With --params, the plan is the one that the node would make with that file. Other options override the file. The
/// defaults below apply without --params.
///
/// Ctrl-C stops the search and prints the best plan so far. The exit status is 0 if the plan covers every robot, 2 for
/// bad input, and 3 for a partial plan.
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  multicover solve robots.csv --drones 6 --separation 0.5 --svg plan.svg"
)]
pub(super) struct Arguments {
    /// A table with the columns x and y, and optionally id and kappa (how many drones must cover the robot; default 1).
    /// Give - to read standard input
    file: PathBuf,
    #[command(flatten)]
    params: ParamsOptions,
    /// The most drones that the plan may use
    #[arg(long, value_name = "M", required_unless_present = "params", value_parser = clap::value_parser!(u32).range(1..))]
    drones: Option<u32>,
    /// The least horizontal distance between two drones, in metres [default: 0]
    #[arg(long, value_name = "L", value_parser = metres)]
    separation: Option<f64>,
    /// How far inside the edge of a footprint a robot must lie, in metres [default: 0]
    #[arg(long, value_name = "X", value_parser = metres)]
    margin: Option<f64>,
    /// The smallest radius of a footprint, in metres [default: 0]
    #[arg(long, value_name = "R", value_parser = metres)]
    min_radius: Option<f64>,
    /// The largest radius of a footprint, in metres [default: inf]
    #[arg(long, value_name = "R", value_parser = metres)]
    max_radius: Option<f64>,
    /// The method: best, fast, paper-heuristic or paper-ip. The method best also finds a lower bound on the area, and
    /// proves the plan optimal if time allows [default: best]
    #[arg(long, value_name = "NAME")]
    method: Option<Method>,
    /// The time limit for the whole search [default: 0.1 for fast, 900 for paper-ip, otherwise 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Makes a run repeatable, by limiting the search to this many moves instead of a time. A move is one small trial
    /// change to the plan (a step of simulated annealing), and takes about a microsecond. Unless you also give
    /// --time-limit, the same seed then always gives the same plan
    #[arg(long, value_name = "MOVES")]
    work_limit: Option<u64>,
    /// The seed for the search's random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Trades the plan's quality for speed in the methods best and paper-ip. To keep the drones apart, they solve an
    /// integer program that chooses among candidate footprints. This option drops the candidates that are more than A
    /// times as wide as the widest footprint of a plan that ignores the separation. Give inf for no such limit
    /// [default: 1.2]
    #[arg(long, value_name = "A")]
    alpha: Option<f64>,
    /// Turns off the paper's clique constraints, so that you can measure their effect. They belong to the integer
    /// program with which the methods best and paper-ip choose footprints, and each allows at most one drone in a
    /// region that is too small for two. Without them, that program keeps the separation only by forbidding pairs of
    /// drones that are too close
    #[arg(long)]
    no_cliques: bool,
    /// Prints the plan as one JSON object
    #[arg(long)]
    json: bool,
    /// Draws the plan into this SVG file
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
        _ => 10_000,
    })
}

impl Arguments {
    fn problem(&self, assets: Vec<Asset>, config: Option<&Config>) -> Problem {
        let mut problem = match config {
            Some(config) => config.problem(assets, config.aloft()),
            None => Problem::new(assets, 0),
        };
        problem.drones = self.drones.map_or(problem.drones, |drones| drones as usize);
        problem.separation = self.separation.unwrap_or(problem.separation);
        problem.margin = self.margin.unwrap_or(problem.margin);
        problem.min_radius = self.min_radius.unwrap_or(problem.min_radius);
        problem.max_radius = self.max_radius.unwrap_or(problem.max_radius);
        problem
    }

    fn options(&self, config: Option<&Config>) -> Options {
        let method = self.method.unwrap_or(if config.is_none_or(|it| it.refine) { Method::Best } else { Method::Fast });
        let usual_time = match (config, method) {
            (Some(config), Method::Best) => Duration::from_secs_f64(config.refine_time_limit),
            (Some(config), Method::Fast) => Duration::from_secs_f64(config.replan_time_limit),
            _ => default_time_limit(method),
        };
        let mut options = Options::default();
        options.method = method;
        options.time_limit = self.time_limit.or(self.work_limit.is_none().then_some(usual_time));
        options.work_limit = self.work_limit;
        options.seed = self.seed;
        options.alpha = self.alpha.or(config.map(|config| config.refine_alpha)).unwrap_or(DEFAULT_ALPHA);
        options.cliques = !self.no_cliques;
        options
    }
}

/// Gives each asset the κ that the node would give it, except that a κ in the table overrides the parameter file. An
/// asset outside the asset area always gets κ = 0, and is named in a warning.
fn apply_demand(table: &mut AssetTable, settings: &Settings) {
    let priorities: HashMap<&String, u8> = settings.priorities.iter().map(|(id, kappa)| (id, *kappa)).collect();
    let mut outside = Vec::new();
    for ((asset, id), given) in table.assets.iter_mut().zip(&table.ids).zip(&table.kappas) {
        asset.kappa = given.or(priorities.get(id).copied()).unwrap_or(settings.fleet.default_kappa);
        if !settings.fleet.asset_area().contains(asset.position()) {
            asset.kappa = 0;
            outside.push(id);
        }
    }
    if !outside.is_empty() {
        let area = if settings.fleet.asset_area.is_some() { "asset_area" } else { "the arena" };
        table.warnings.push(format!("ignored the robots that lie outside {area}: {}", listed(outside)));
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<i32, String> {
    let file = &arguments.file;
    let settings = arguments.params.params.as_ref().map(|_| arguments.params.read()).transpose()?.map(|it| it.settings);
    let config = settings.as_ref().map(|settings| &settings.fleet);
    let table = files::read(file, MAX_TABLE_BYTES).and_then(|bytes| read_assets(&bytes, &arguments.table.layout()));
    let mut table = table.map_err(in_file(file))?;
    if let Some(settings) = &settings {
        apply_demand(&mut table, settings);
    }
    warn(file, &table.warnings);
    if let Some(projection) = &table.projection {
        eprintln!("{}", projection.describe());
    }
    if let Some(path) = &arguments.svg {
        let inputs: Vec<_> = [file].into_iter().chain(&arguments.params.params).map(PathBuf::as_path).collect();
        check_output(path, &inputs)?;
    }
    let problem = arguments.problem(table.assets, config);
    let options = arguments.options(config);
    let (plan, seconds) = solve_interactively(&problem, &options)?;
    let culprits = culprits(&problem, config);
    let text = if arguments.json {
        as_json(&plan, options.method, &table.ids, &culprits, config, seconds)
    } else {
        as_text(&plan, problem.drones, &table.ids, &culprits, config, seconds)
    };
    print(&text)?;
    if let Some(path) = &arguments.svg {
        let caption = format!("{} assets, {} disks, {}", problem.assets.len(), plan.disks.len(), headline(&plan));
        let boxes = config.map(svg::drawn_boxes).unwrap_or_default();
        write(path, &svg::still(&problem.assets, &table.ids, &plan, &boxes, &caption))?;
    }
    Ok(if plan.status == Status::Partial { PARTIAL_PLAN } else { 0 })
}

/// Solves the problem while showing the progress, and stops early at Ctrl-C. Returns the plan, and the seconds that the
/// solver took.
fn solve_interactively(problem: &Problem, options: &Options) -> Result<(Plan, f64), String> {
    let cancel = options.cancel.clone();
    ctrlc::set_handler(move || cancel.cancel()).map_err(|error| error.to_string())?;
    let status = StatusLine::new();
    let start = Instant::now();
    let show = |plan: &Plan| status.show(&format!("{:.1} s: {}", start.elapsed().as_secs_f64(), headline(plan)));
    let plan = solve_with_progress(problem, options, show).map_err(|error| error.to_string())?;
    if plan.has_disproved_bound {
        eprintln!("warning: {DISPROVED_BOUND}");
    }
    Ok((plan, start.elapsed().as_secs_f64()))
}

/// For each asset that boxes keep every drone from covering, the name of one of those boxes.
type Culprits<'a> = HashMap<usize, &'a str>;

fn culprits<'a>(problem: &Problem, config: Option<&'a Config>) -> Culprits<'a> {
    let named = |(asset, obstacle): (usize, usize)| Some((asset, config?.room.obstacles()[obstacle].name()));
    blocked_assets(problem).into_iter().filter_map(named).collect()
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

fn as_text(
    plan: &Plan,
    drones: usize,
    ids: &[String],
    culprits: &Culprits,
    config: Option<&Config>,
    seconds: f64,
) -> String {
    let title = config.map(|_| format!(" {:>14}", "altitude")).unwrap_or_default();
    let titles = format!("{:>14} {:>14} {:>14}{title}", "x", "y", "radius");
    let mut lines = vec![format!("{}, in {seconds:.3} s", headline(plan)), titles];
    for disk in &plan.disks {
        let altitude =
            config.map(|config| format!(" {:14.5}", config.beam().altitude_for(disk.radius))).unwrap_or_default();
        lines.push(format!("{:14.5} {:14.5} {:14.5}{altitude}", disk.x, disk.y, disk.radius));
    }
    let idle = config.map_or(0, |_| drones - plan.disks.len());
    lines.extend(
        (idle > 0).then(|| format!("and {idle} idle at altitude.min, whose footprints count towards the area")),
    );
    for short in &plan.uncovered {
        let cause = culprits.get(&short.asset).map(|name| format!(": {name} is in the way")).unwrap_or_default();
        lines.push(format!(
            "{} lacks {} of the footprints that it needs{cause}",
            quoted(&ids[short.asset]),
            short.missing
        ));
    }
    lines.join("\n")
}

fn as_json(
    plan: &Plan,
    method: Method,
    ids: &[String],
    culprits: &Culprits,
    config: Option<&Config>,
    seconds: f64,
) -> String {
    let as_object = |disk: &Disk| match config {
        Some(config) => {
            json!({"x": disk.x, "y": disk.y, "radius": disk.radius, "altitude": config.beam().altitude_for(disk.radius)})
        }
        None => json!({"x": disk.x, "y": disk.y, "radius": disk.radius}),
    };
    let disks: Vec<_> = plan.disks.iter().map(as_object).collect();
    let as_entry = |short: &Shortfall| match culprits.get(&short.asset) {
        Some(name) => json!({"id": ids[short.asset], "missing": short.missing, "blocked_by": name}),
        None => json!({"id": ids[short.asset], "missing": short.missing}),
    };
    let uncovered: Vec<_> = plan.uncovered.iter().map(as_entry).collect();
    let object = json!({
        "status": plan.status.to_string(),
        "method": method.to_string(),
        "area": plan.area,
        "lower_bound": plan.lower_bound,
        "seconds": seconds,
        "disks": disks,
        "uncovered": uncovered,
    });
    object.to_string()
}
