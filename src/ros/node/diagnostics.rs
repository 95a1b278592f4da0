//! Builds the status for `/diagnostics`: the concerns, which tell the user what is wrong or awaited, and the key-value
//! figures. `docs/troubleshooting.md` explains each concern's text.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use multicover_fleet::{Drone, FailsafeLevel, FleetPlan, Obstacle, Phase, Planner, Reason, Staleness};
use multicover_solve::{DISPROVED_BOUND, gap};
use r2r::diagnostic_msgs::msg::{DiagnosticStatus, KeyValue};

use super::report::Report;
use crate::params::Missed;
use crate::text::{listed, quoted};

/// How long the node's status keeps mentioning a single event, such as a refused message or a failure of the planner.
const CONCERN_DURATION: Duration = Duration::from_secs(5);
/// Some status messages give each drone or topic a phrase of its own. Such a message has at most this many phrases, and
/// leaves out the rest. This does not limit a message that only lists names.
const MOST_NAMED: usize = 3;
/// Gives the user time to make a spare ready before it is needed. Once a flying drone's battery level (from 0 to 1) is
/// below `battery.land_below` plus this amount, the status names the spares that are not ready to fly. It does not name
/// them if another spare is ready, or if `land_below` is 0.
const SPARE_NOTICE: f64 = 0.1;
const STANDING_BY: &str = "standing by";
/// The `Concern::subject` that identifies the status message which says that some robots lie under too few drones.
pub(super) const UNCOVERED: &str = "uncovered_assets";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    /// A state that is normal at times. It is a warning in `/diagnostics`, but only information in the log.
    Waiting,
    Warning,
    Error,
}

/// One thing that is wrong, or that the node is waiting for.
pub(super) struct Concern {
    /// A fixed key for this kind of problem, such as `tracker_silent`. It lets the node recognise a problem that
    /// persists while its `text` changes.
    pub subject: &'static str,
    pub level: Level,
    pub text: String,
    /// A shorter text for RViz. If this is `None`, RViz shows `text`.
    pub brief: Option<String>,
}

#[derive(Default)]
struct Concerns(Vec<Concern>);

impl Concerns {
    fn add(&mut self, subject: &'static str, level: Level, text: impl Into<String>) {
        self.0.push(Concern { subject, level, text: text.into(), brief: None });
    }

    /// Adds a message to the node's status, whose text is `prefix` followed by `names`. Adds nothing if `names` is
    /// empty.
    fn add_list(&mut self, subject: &'static str, level: Level, prefix: &str, names: &[&str]) {
        if !names.is_empty() {
            self.add(subject, level, format!("{prefix} {}", listed(names)));
        }
    }

    /// Adds one message to the node's status, which joins the first `MOST_NAMED` texts in `cases`. Adds nothing if
    /// there are no cases.
    fn add_cases(&mut self, subject: &'static str, level: Level, cases: impl Iterator<Item = String>) {
        let cases: Vec<String> = cases.take(MOST_NAMED).collect();
        if !cases.is_empty() {
            self.add(subject, level, cases.join("; "));
        }
    }
}

fn drones(report: &Report, test: fn(&Drone) -> bool) -> impl Iterator<Item = (&String, &Drone)> {
    report.config.drones.iter().zip(&report.health.drones).filter(move |(_, drone)| test(drone))
}

fn names(report: &Report, test: fn(&Drone) -> bool) -> Vec<&str> {
    drones(report, test).map(|(name, _)| name.as_str()).collect()
}

fn is_silent(drone: &Drone) -> bool {
    drone.phase() == Phase::Silent
}

fn is_absent(drone: &Drone) -> bool {
    drone.phase() == Phase::Absent
}

fn is_refused(drone: &Drone) -> bool {
    drone.phase() == Phase::Refused
}

fn is_lagging(drone: &Drone) -> bool {
    drone.is_lagging() || drone.phase() == Phase::Stuck
}

fn is_low_on_battery(drone: &Drone) -> bool {
    drone.failsafe_level().is_some() && drone.charge().alarm().is_some() && !drone.charge().is_silent()
}

fn any(report: &Report, test: fn(&Drone) -> bool) -> bool {
    report.health.drones.iter().any(test)
}

fn is_working(report: &Report) -> bool {
    any(report, |drone| drone.task().is_on_hand())
}

/// Whether it is worth a warning if `plan` leaves robots with too few drones. That is always so for a plan that has
/// drones. A plan without drones is normal on standby and at the start of a take-off, so it is worth a warning only if
/// a spare is kept on the ground by its battery, its flight stack or a box.
fn is_meant_to_cover(report: &Report, plan: &FleetPlan) -> bool {
    let is_held_back = |drone: &Drone| {
        drone.phase() == Phase::Spare
            && matches!(drone.reason(), Reason::Charging | Reason::NotReady | Reason::Wanted | Reason::Obstructed(_))
    };
    plan.snapshot.problem.drones > 0 || any(report, is_held_back)
}

fn describe_stale((source, staleness): &(String, Staleness)) -> String {
    match staleness {
        Staleness::Stopped { .. } => format!("the stamps on {source} have stopped: its tracker may repeat one frame"),
        Staleness::Late { seconds } => format!("the stamps on {source} run {seconds:.1} s late: its poses are old"),
    }
}

fn describe_pace(drone: &str, seconds: f64, timeout: f64) -> String {
    format!("{drone} reports only every {seconds:.1} s, and so keeps falling silent: drone_timeout is {timeout}")
}

/// Adds a status message for each condition that keeps the whole fleet from following a plan, such as a silent tracker.
fn check_holds(report: &Report, concerns: &mut Concerns) {
    let health = &report.health;
    if report.stamp.is_none() {
        concerns.add("waiting_for_clock", Level::Waiting, "waiting for /clock, since use_sim_time is set");
    }
    if report.has_clock_stopped {
        concerns.add(
            "clock_stopped",
            Level::Warning,
            "/clock has stopped: the setpoints stand still, and nothing times out",
        );
    }
    if !health.has_input {
        concerns.add("waiting_for_input", Level::Waiting, "no input yet: waiting for asset poses");
    }
    if health.tracker_silent {
        concerns.add("tracker_silent", Level::Error, "the tracker is silent: the drones hold");
    }
    if health.held {
        concerns.add("hold", Level::Warning, "on hold: the setpoints stop, except for ordered or urgent landings");
    }
    if let Some((drone, publishers)) = &health.rival {
        let drone = &report.config.drones[*drone];
        let text = format!(
            "a second publisher, {publishers}, sends setpoints to {drone}: is the node running twice? The fleet holds"
        );
        concerns.add("second_publisher", Level::Error, text);
    }
}

fn check_drones(report: &Report, concerns: &mut Concerns) {
    concerns.add_list("low_batteries", Level::Waiting, "low batteries:", &names(report, is_low_on_battery));
    let unheard = names(report, |drone| drone.charge().is_silent());
    let silence = "no battery level has arrived within battery.timeout from";
    concerns.add_list("silent_batteries", Level::Warning, silence, &unheard);
    let in_trouble = drones(report, |drone| drone.failsafe_level() >= Some(FailsafeLevel::LandNearby));
    let cases =
        in_trouble.map(|(name, drone)| format!("landing off its pad: {name}, {}", drone.describe(&report.config)));
    concerns.add_cases("landings_off_the_pad", Level::Warning, cases);
    let paces = report.config.drones.iter().zip(&report.health.paces);
    let slow = paces.filter_map(|(name, pace)| Some(describe_pace(name, (*pace)?, report.config.drone_timeout)));
    concerns.add_cases("slow_poses", Level::Warning, slow);
    let absent = names(report, is_absent);
    concerns.add_list("waiting_for_drones", Level::Waiting, "waiting for several poses that agree, from", &absent);
    concerns.add_list("silent_drones", Level::Error, "silent drones:", &names(report, is_silent));
    let lagging = names(report, is_lagging);
    concerns.add_list("lagging_drones", Level::Warning, "not following their setpoints:", &lagging);
}

/// Adds status messages about spares that are needed now or soon, but that someone must first arm, unplug or switch to
/// the right flight mode.
fn check_spares(report: &Report, concerns: &mut Concerns) {
    let Report { config, health, .. } = report;
    let spares = |reason: Reason| {
        let all = config.drones.iter().zip(&health.drones).zip(&health.details);
        let waiting = all.filter(move |((_, drone), _)| drone.phase() == Phase::Spare && drone.reason() == reason);
        waiting.map(|((name, _), detail)| (name, detail))
    };
    let wanted = spares(Reason::Wanted).map(|(name, detail)| format!("make {name} ready now: it is needed{detail}"));
    concerns.add_cases("spares_needed", Level::Warning, wanted);
    let is_nearly_low =
        |drone: &Drone| drone.charge().last_reading().is_some_and(|level| level < config.land_below + SPARE_NOTICE);
    let is_relief_due = health.drones.iter().any(|drone| drone.task().is_on_hand() && is_nearly_low(drone));
    if config.land_below > 0.0 && is_relief_due && spares(Reason::EnoughAloft).next().is_none() {
        let due = spares(Reason::NotReady).map(|(name, detail)| format!("{name} may be needed soon{detail}"));
        concerns.add_cases("spares_due", Level::Waiting, due);
    }
}

fn unmet_demand(plan: &FleetPlan) -> Option<Concern> {
    let (short, assets) = (plan.plan.uncovered.len(), plan.snapshot.ids.len());
    (short > 0).then(|| Concern {
        subject: "unmet_demand",
        level: Level::Warning,
        text: format!("unmet demand at {}", listed(plan.unmet().map(|(id, _)| id))),
        // The shorter text for RViz names no robots, because RViz already shows their names at their positions.
        brief: Some(format!("{short} of {assets} have unmet demand: too few drones reach them")),
    })
}

fn check_demand(report: &Report, concerns: &mut Concerns) {
    let Report { config, health, .. } = report;
    // A plan may be a moment older than the room.
    let obstacle = |index: usize| config.room.obstacles().get(index).map_or("a box", Obstacle::name);
    let barred = health.barred.iter().map(|&(drone, index)| {
        format!("{} finds no way to its goal: {} is in the way", config.drones[drone], obstacle(index))
    });
    concerns.add_cases("barred_drones", Level::Warning, barred);
    if let Some(plan) = health.plan.as_ref().filter(|plan| is_meant_to_cover(report, plan)) {
        let blocked = plan.blocked.iter().map(|&(asset, index)| {
            format!("no drone can reach {}: {} is in the way", quoted(&plan.snapshot.ids[asset]), obstacle(index))
        });
        concerns.add_cases("blocked_assets", Level::Warning, blocked);
        concerns.0.extend(unmet_demand(plan));
    }
    let (assets, uncovered) = (report.health.assets.len(), report.short().count());
    if uncovered > 0 && is_working(report) {
        let text = format!("waiting for the drones to get there: {} of {assets} assets covered", assets - uncovered);
        concerns.add(UNCOVERED, Level::Waiting, text);
    }
}

fn check_parameters(missed: &Missed, report: &Report, concerns: &mut Concerns) {
    if missed.forbids_takeoff() {
        concerns.add("missed_parameters", Level::Error, missed.describe());
    } else if activity(report) == Some(STANDING_BY) {
        concerns.add("missed_parameters", Level::Warning, missed.describe());
    }
}

/// Works out, from each snapshot of the fleet (a `Report`), what is wrong and what the node is waiting for.
pub(super) struct ConcernFinder {
    /// For each kind of event that the node counts, such as `planning_failures`: the count that was last seen, and when
    /// that count last changed.
    counters: BTreeMap<&'static str, (u64, Instant)>,
    /// The mistake in a parameter file or a `-p` argument, if any, that may have kept `autostart: false` or the arena
    /// from reaching the node.
    missed: Option<Missed>,
}

impl ConcernFinder {
    pub fn new(missed: Option<Missed>) -> Self {
        Self { counters: BTreeMap::new(), missed }
    }

    /// Whether an event of the kind `subject` has happened within the last `CONCERN_DURATION`. `count` is the total
    /// number of such events so far, and is compared with the total at the previous call.
    fn is_recent(&mut self, subject: &'static str, count: u64) -> bool {
        let (known, at) = self.counters.entry(subject).or_insert((0, Instant::now()));
        if std::mem::replace(known, count) != count {
            *at = Instant::now();
        }
        count > 0 && at.elapsed() < CONCERN_DURATION
    }

    /// Returns everything that is wrong, or that the node is waiting for, according to `report`. The gravest level
    /// comes first. Entries of the same level keep the order of the checks below.
    pub fn concerns(&mut self, report: &Report) -> Vec<Concern> {
        let mut concerns = Concerns::default();
        if let Some(missed) = &self.missed {
            check_parameters(missed, report, &mut concerns);
        }
        check_holds(report, &mut concerns);
        self.check_poses(report, &mut concerns);
        check_drones(report, &mut concerns);
        check_spares(report, &mut concerns);
        check_demand(report, &mut concerns);
        self.check_failures(report, &mut concerns);
        self.check_rejections(report, &mut concerns);
        concerns.0.sort_by_key(|concern| std::cmp::Reverse(concern.level));
        concerns.0
    }

    fn check_poses(&mut self, report: &Report, concerns: &mut Concerns) {
        let Report { health, config, .. } = report;
        let refusals = drones(report, is_refused)
            .map(|(name, drone)| format!("{name} is not flown, since {}", drone.reason().describe(config)));
        concerns.add_cases("refused_drones", Level::Error, refusals);
        if self.is_recent("restarts", health.restarts.count) {
            let text = format!(
                "{} was {:.2} m from its setpoint, beyond max_lag: the setpoint starts anew from its pose",
                config.drones[health.restarts.drone], health.restarts.distance
            );
            concerns.add("restarts", Level::Warning, text);
        }
        concerns.add_cases("stale_stamps", Level::Warning, health.stale.iter().map(describe_stale));
    }

    fn check_failures(&mut self, report: &Report, concerns: &mut Concerns) {
        let activity = &report.health.activity;
        if self.is_recent("planning_failures", activity.failures) {
            let text = format!("planning failed, and the last plan stays: {}", activity.last_failure.escape_debug());
            concerns.add("planning_failures", Level::Error, text);
        }
        if self.is_recent("disproved_bounds", activity.disproved_bounds) {
            concerns.add("disproved_bounds", Level::Warning, DISPROVED_BOUND);
        }
        if self.is_recent("unsent_setpoints", report.timings.unsent_setpoints) {
            concerns.add("unsent_setpoints", Level::Error, "setpoints could not be published");
        }
    }

    fn check_rejections(&mut self, report: &Report, concerns: &mut Concerns) {
        for (cause, count, last) in report.health.rejections.iter().filter(|(cause, ..)| !cause.is_routine()) {
            let (subject, meaning) = cause.describe();
            if self.is_recent(subject, count) {
                concerns.add(subject, Level::Warning, format!("{meaning}: {last} ({count} so far)"));
            }
        }
    }
}

/// Returns what the fleet is doing, or `None` if any drone is covering or climbing to cover.
pub(super) fn activity(report: &Report) -> Option<&'static str> {
    if is_working(report) {
        None
    } else if any(report, |drone| drone.failsafe_level().is_some()) {
        Some("landing")
    } else if any(report, |drone| drone.phase() == Phase::TakingOff) {
        Some("taking off")
    } else {
        Some(STANDING_BY)
    }
}

fn headline(report: &Report, concerns: &[Concern]) -> String {
    match concerns {
        [] => activity(report).unwrap_or("covering").into(),
        _ => concerns.iter().map(|concern| concern.text.as_str()).collect::<Vec<_>>().join("; "),
    }
}

fn figures(report: &Report) -> Vec<KeyValue> {
    let Report { health, timings, .. } = report;
    let plan = health.plan.as_ref();
    let milliseconds = |time: Duration| format!("{:.3}", time.as_secs_f64() * 1e3);
    let gap = plan.and_then(|plan| Some(100.0 * gap(plan.plan.area, plan.plan.lower_bound?)));
    let unmet: u32 = plan.iter().flat_map(|plan| plan.unmet()).map(|(_, missing)| u32::from(missing)).sum();
    let values = [
        ("input_received", health.has_input.to_string()),
        ("tracker_silent", health.tracker_silent.to_string()),
        ("hold", health.held.to_string()),
        ("assets", health.assets.len().to_string()),
        ("uncovered_assets", report.short().count().to_string()),
        ("hidden_assets", health.hidden().to_string()),
        ("unmet_demand", unmet.to_string()),
        ("absent_drones", names(report, is_absent).join(", ")),
        ("silent_drones", names(report, is_silent).join(", ")),
        ("lagging_drones", names(report, is_lagging).join(", ")),
        ("refused_drones", names(report, is_refused).join(", ")),
        ("restarts", health.restarts.count.to_string()),
        ("area", plan.map_or(String::new(), |plan| plan.plan.area.to_string())),
        ("gap_percent", gap.map_or(String::new(), |gap| format!("{gap:.3}"))),
        ("rearrangements", health.activity.rearrangements.to_string()),
        ("refining", health.activity.refining.to_string()),
        ("planning_time_ms", milliseconds(timings.planners[Planner::Follow as usize])),
        ("search_time_ms", milliseconds(timings.planners[Planner::Search as usize])),
        ("refine_time_ms", milliseconds(timings.planners[Planner::Refine as usize])),
        ("planning_failures", health.activity.failures.to_string()),
        ("longest_setpoint_gap_ms", milliseconds(timings.longest_setpoint_gap)),
        ("late_ticks", timings.late_ticks.to_string()),
        ("outdated_poses", timings.outdated_poses.to_string()),
    ];
    let rejected = health
        .rejections
        .iter()
        .map(|(cause, count, _)| (format!("rejected.{}", cause.describe().0), count.to_string()));
    let values = values.into_iter().map(|(key, value)| (key.to_owned(), value)).chain(rejected);
    values.map(|(key, value)| KeyValue { key, value }).collect()
}

pub(super) fn status(node: &str, report: &Report, concerns: &[Concern]) -> DiagnosticStatus {
    DiagnosticStatus {
        level: match concerns.first().map(|concern| concern.level) {
            None => DiagnosticStatus::OK as u8,
            Some(Level::Waiting | Level::Warning) => DiagnosticStatus::WARN as u8,
            Some(Level::Error) => DiagnosticStatus::ERROR as u8,
        },
        name: format!("{}: coverage", node.trim_start_matches('/')),
        message: headline(report, concerns),
        hardware_id: node.into(),
        values: figures(report),
    }
}
