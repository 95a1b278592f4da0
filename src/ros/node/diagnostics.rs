//! What is amiss, and the figures for `/diagnostics`.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use r2r::diagnostic_msgs::msg::{DiagnosticStatus, KeyValue};

use super::report::Report;
use crate::fleet::{Drone, FleetPlan, Phase, Reason, Staleness};
use crate::plan::gap;
use crate::text::listed;

/// How long a rejection or a failure stays a concern.
const MEMORY: Duration = Duration::from_secs(5);
/// How many cases one concern spells out.
const MOST_NAMED: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    /// Normal at times: a warning in the diagnostics, but not in the log.
    Waiting,
    Warning,
    Error,
}

pub(super) struct Concern {
    pub subject: &'static str,
    pub level: Level,
    pub text: String,
}

fn drones(report: &Report, test: fn(&Drone) -> bool) -> impl Iterator<Item = (&String, &Drone)> {
    report.config.drones.iter().zip(&report.health.drones).filter(move |(_, drone)| test(drone))
}

fn names(report: &Report, test: fn(&Drone) -> bool) -> Vec<&str> {
    drones(report, test).map(|(name, _)| name.as_str()).collect()
}

fn is_silent(drone: &Drone) -> bool {
    drone.phase == Phase::Silent
}

fn is_working(report: &Report) -> bool {
    drones(report, |drone| drone.phase.is_on_hand()).next().is_some()
}

/// A plan without drones is no concern on standby, or in the moment of a take-off.
fn is_meant_to_cover(report: &Report, plan: &FleetPlan) -> bool {
    let is_held_back = |drone: &Drone| drone.phase == Phase::Spare && drone.reason == Reason::Charging;
    plan.snapshot.problem.drones > 0 || drones(report, is_held_back).next().is_some()
}

fn describe_stale((source, staleness): &(String, Staleness)) -> String {
    match staleness {
        Staleness::Stopped { .. } => format!("the stamps on {source} have stopped: its tracker may repeat one frame"),
        Staleness::Late { seconds } => format!("the stamps on {source} run {seconds:.1} s late: its poses are old"),
    }
}

/// Remembers when each counter last rose.
#[derive(Default)]
pub(super) struct Watch(BTreeMap<&'static str, (u64, Instant)>);

impl Watch {
    fn is_recent(&mut self, subject: &'static str, count: u64) -> bool {
        let (known, at) = self.0.entry(subject).or_insert((0, Instant::now()));
        if std::mem::replace(known, count) != count {
            *at = Instant::now();
        }
        count > 0 && at.elapsed() < MEMORY
    }

    /// The gravest first.
    pub fn concerns(&mut self, report: &Report) -> Vec<Concern> {
        let Report { health, timings, .. } = report;
        let mut concerns = Vec::new();
        let mut add = |applies: bool, subject, level, text: String| {
            concerns.extend(applies.then_some(Concern { subject, level, text }))
        };
        add(
            report.stamp.is_none(),
            "waiting_for_clock",
            Level::Waiting,
            "waiting for /clock, since use_sim_time is set".into(),
        );
        add(!health.has_input, "waiting_for_input", Level::Waiting, "no input yet: waiting for asset poses".into());
        add(health.tracker_silent, "tracker_silent", Level::Error, "the tracker is silent: the drones hold".into());
        add(health.held, "hold", Level::Warning, "on hold: the setpoints stop".into());
        if let Some((drone, publishers)) = &health.rival {
            let drone = &report.config.drones[*drone];
            let text = format!(
                "a second publisher, {publishers}, sends setpoints to {drone}: is the node running twice? The fleet holds"
            );
            add(true, "second_publisher", Level::Error, text);
        }
        let refused = drones(report, |drone| drone.phase == Phase::Refused);
        let causes = refused
            .take(MOST_NAMED)
            .map(|(name, drone)| format!("{name} is not flown, since {}", drone.reason.describe(&report.config)));
        let text = causes.collect::<Vec<_>>().join("; ");
        add(!text.is_empty(), "refused_drones", Level::Error, text);
        let restarts = health.restarts;
        let text = format!(
            "{} was {:.2} m from its setpoint, beyond max_lag: the setpoint starts anew from its pose",
            report.config.drones[restarts.drone], restarts.distance
        );
        add(self.is_recent("restarts", restarts.count), "restarts", Level::Warning, text);
        let text = health.stale.iter().take(MOST_NAMED).map(describe_stale).collect::<Vec<_>>().join("; ");
        add(!text.is_empty(), "stale_stamps", Level::Warning, text);
        let tired = names(report, |drone| {
            drone.phase.is_steered() && matches!(drone.reason, Reason::AwaitsRelief | Reason::LowBattery)
        });
        add(!tired.is_empty(), "low_batteries", Level::Waiting, format!("low batteries: {}", listed(&tired)));
        let absent = &names(report, |drone| drone.phase == Phase::Absent);
        let text = format!("waiting for the first pose of {}", listed(absent));
        add(!absent.is_empty() && report.config.use_drone_poses, "waiting_for_drones", Level::Waiting, text);
        let (silent, lagging) = (&names(report, is_silent), &names(report, Drone::is_lagging));
        add(!silent.is_empty(), "silent_drones", Level::Error, format!("silent drones: {}", listed(silent)));
        add(
            !lagging.is_empty(),
            "lagging_drones",
            Level::Warning,
            format!("not following their setpoints: {}", listed(lagging)),
        );
        if let Some(plan) =
            health.plan.as_ref().filter(|plan| is_meant_to_cover(report, plan) && plan.unmet().next().is_some())
        {
            add(
                true,
                "unmet_demand",
                Level::Warning,
                format!("unmet demand at {}", listed(plan.unmet().map(|(id, _)| id))),
            );
        }
        let failed = self.is_recent("planning_failures", health.activity.failures);
        let text = format!("planning failed, and the last plan stays: {}", health.activity.last_failure.escape_debug());
        add(failed, "planning_failures", Level::Error, text);
        let unsent = self.is_recent("unsent_setpoints", timings.unsent_setpoints);
        add(unsent, "unsent_setpoints", Level::Error, "setpoints could not be published".into());
        for (cause, count, last) in health.rejections.iter().filter(|(cause, ..)| !cause.is_routine()) {
            let (subject, meaning) = cause.describe();
            add(self.is_recent(subject, count), subject, Level::Warning, format!("{meaning}: {last} ({count} so far)"));
        }
        concerns.sort_by_key(|concern| std::cmp::Reverse(concern.level));
        concerns
    }
}

/// The concerns, or what the fleet is doing.
pub(super) fn headline(report: &Report, concerns: &[Concern]) -> String {
    match concerns {
        [] if is_working(report) => "covering".into(),
        [] => "standing by".into(),
        _ => concerns.iter().map(|concern| concern.text.as_str()).collect::<Vec<_>>().join("; "),
    }
}

pub(super) fn status(node: &str, report: &Report, concerns: &[Concern]) -> DiagnosticStatus {
    let Report { health, timings, .. } = report;
    let plan = health.plan.as_ref();
    let milliseconds = |time: Duration| format!("{:.3}", time.as_secs_f64() * 1e3);
    let gap = plan.and_then(|plan| Some(100.0 * gap(plan.plan.area, plan.plan.lower_bound?)));
    let values = [
        ("input_received", health.has_input.to_string()),
        ("tracker_silent", health.tracker_silent.to_string()),
        ("hold", health.held.to_string()),
        ("assets", health.assets.len().to_string()),
        (
            "unmet_demand",
            plan.iter().flat_map(|plan| plan.unmet()).map(|(_, missing)| u32::from(missing)).sum::<u32>().to_string(),
        ),
        ("absent_drones", names(report, |drone| drone.phase == Phase::Absent).join(", ")),
        ("silent_drones", names(report, is_silent).join(", ")),
        ("lagging_drones", names(report, Drone::is_lagging).join(", ")),
        ("refused_drones", names(report, |drone| drone.phase == Phase::Refused).join(", ")),
        ("restarts", health.restarts.count.to_string()),
        ("area", plan.map_or(String::new(), |plan| plan.plan.area.to_string())),
        ("gap_percent", gap.map_or(String::new(), |gap| format!("{gap:.3}"))),
        ("rearrangements", health.activity.rearrangements.to_string()),
        ("refining", health.activity.refining.to_string()),
        ("planning_time_ms", milliseconds(timings.lanes[0])),
        ("search_time_ms", milliseconds(timings.lanes[1])),
        ("refine_time_ms", milliseconds(timings.lanes[2])),
        ("planning_failures", health.activity.failures.to_string()),
        ("longest_setpoint_gap_ms", milliseconds(timings.longest_setpoint_gap)),
    ];
    let rejected = health
        .rejections
        .iter()
        .map(|(cause, count, _)| (format!("rejected.{}", cause.describe().0), count.to_string()));
    let values = values.into_iter().map(|(key, value)| (key.to_owned(), value)).chain(rejected);
    DiagnosticStatus {
        level: match concerns.first().map(|concern| concern.level) {
            None => DiagnosticStatus::OK as u8,
            Some(Level::Waiting | Level::Warning) => DiagnosticStatus::WARN as u8,
            Some(Level::Error) => DiagnosticStatus::ERROR as u8,
        },
        name: format!("{}: coverage", node.trim_start_matches('/')),
        message: headline(report, concerns),
        hardware_id: node.into(),
        values: values.map(|(key, value)| KeyValue { key, value }).collect(),
    }
}
