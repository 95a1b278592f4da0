//! The warnings that `multicover replay` prints. They point out what the numbers in its summary do not show: input that
//! looks wrong, the cause of a partial plan, and a `--vary` parameter that had no effect.

use multicover_fleet::{Cause, describe_unseen};
use multicover_solve::DISPROVED_BOUND;

use super::flights::{Flight, VariantOutcome};
use super::variants::as_json;
use crate::replay::{GRACE, Limit};
use crate::text::percentage;

/// A replay's coverage is poor if less than this share of the checked robot positions lay in κ footprints. If the
/// likely cause is `altitude.max` or drones that did not keep up, the warning then suggests checking the recording's
/// units.
const POOR_COVERAGE: f64 = 0.5;
/// When a replay's coverage is poor, a warning blames drones that did not keep up with the robots, unless the plan was
/// partial for at least this share of the recording's duration.
const MOSTLY_PARTIAL: f64 = 0.5;
/// A robot's recorded positions are not checked for cover during its first `GRACE` seconds in view. If that exempts
/// more than this share of all positions, a warning suggests that the unit of time or `asset_timeout` is wrong.
const MOSTLY_NEW: f64 = 0.5;
/// The parameters that have little or no effect on a replay. Each entry holds some prefixes of parameter names, and the
/// explanation that the user gets when varying such a parameter changed nothing.
const UNREPLAYED: [(&[&str], &str); 3] = [
    (&["battery."], "a replay has no batteries"),
    (
        &["autostart", "use_drone_poses", "drone_timeout", "drone.", "max_lag"],
        "a replay's drones start in the air, on their setpoints",
    ),
    (&["drone_radius"], "it matters only for landings, and for what a drone hides from a camera"),
];

/// All warnings for the user about the replays in `outcomes`. Each warning appears only once.
pub(super) fn concerns(outcomes: &[VariantOutcome]) -> Vec<String> {
    let mut concerns: Vec<String> = Vec::new();
    let labelled = |outcome: &VariantOutcome| {
        let label = if outcomes.len() > 1 { outcome.variant.label() + ": " } else { String::new() };
        of_demand(outcome).into_iter().map(move |concern| label.clone() + &concern)
    };
    let all = outcomes.iter().flat_map(of_input).chain(outcomes.iter().flat_map(labelled));
    for concern in all.chain(without_effect(outcomes)) {
        if !concerns.contains(&concern) {
            concerns.push(concern);
        }
    }
    concerns
}

/// Warnings about the recording, and about failures of the planner.
fn of_input(outcome: &VariantOutcome) -> Vec<String> {
    let Flight { summary, rejections, .. } = &outcome.flights[0];
    // Two of the node's own warnings are left out. The warning that assets vanish under the drones does not apply,
    // because the simulated drones did not cause the gaps in the recording. Positions outside the arena get a more
    // detailed warning below.
    let mut concerns: Vec<String> = rejections.warnings(&[Cause::Vanishing, Cause::OutsideArena]).collect();
    if summary.outside() > 0.0 {
        concerns.push(format!(
            "{} of the samples lie outside the arena or asset_area, and are ignored; the robots span {}: check \
             arena.min, arena.max, asset_area and the unit of length",
            percentage(summary.outside()),
            outcome.recording.describe_extent()
        ));
    }
    if summary.too_new() > MOSTLY_NEW {
        concerns.push(format!(
            "{} of the samples are of robots that had been in view for under {GRACE} s, and are not judged; check \
             asset_timeout and the unit of time",
            percentage(summary.too_new())
        ));
    }
    let ids = outcome.recording.ids();
    let named = outcome.variant.settings.priorities.iter().map(|(id, _)| id.as_str());
    let unseen = describe_unseen(named.filter(|id| !ids.contains(id)), ids.iter().copied());
    concerns.extend(unseen.map(|unseen| format!("{}: {unseen}", Cause::UnseenId.describe().1)));
    let failed = outcome.flights.iter().map(|flight| &flight.activity).find(|activity| activity.failures > 0);
    concerns.extend(
        failed.map(|it| format!("{} planning jobs failed; the last error was: {}", it.failures, it.last_failure)),
    );
    if outcome.flights.iter().any(|flight| flight.activity.disproved_bounds > 0) {
        concerns.push(DISPROVED_BOUND.into());
    }
    concerns
}

/// Warnings that say why robots were not covered. `outcome` holds one replay of the recording for each random seed. The
/// warnings describe the replay in which the plan could not give every robot its κ drones for the longest time.
fn of_demand(outcome: &VariantOutcome) -> Vec<String> {
    let summaries = outcome.flights.iter().map(|flight| &flight.summary);
    let Some(summary) = summaries.max_by(|a, b| a.partial_time().total_cmp(&b.partial_time())) else {
        return Vec::new();
    };
    let config = &outcome.variant.settings.fleet;
    let (duration, extent) = (outcome.recording.duration(), outcome.recording.describe_extent());
    let (drones, widest) = (config.aloft(), config.max_radius());
    let is_poor = summary.exact.coverage().is_some_and(|share| share < POOR_COVERAGE);
    let partial = |(limit, seconds): (&Limit, &f64)| {
        let cause = match limit {
            Limit::Drones => format!("a robot's kappa is more than the number of drones aloft, {drones}"),
            Limit::Obstacle(index) => {
                format!("no drone can reach a robot, because {} is in the way", config.room.obstacles()[*index].name())
            }
            Limit::Separation => {
                format!(
                    "the kappa drones that one robot needs cannot all reach it and keep the separation, because \
                     altitude.max limits a footprint's radius to {widest:.2} m"
                )
            }
            Limit::Altitude => {
                let doubt = match config.room.obstacles() {
                    _ if is_poor => "; is the unit of length right?",
                    [] => "",
                    _ => ", or to see them past the boxes",
                };
                format!(
                    "altitude.max allows a radius of {widest:.2} m, which is too little for the drones aloft \
                     ({drones}) to cover robots that span {extent}{doubt}"
                )
            }
        };
        format!("the plan was partial for {:.1} of {duration:.1} s: {cause}", seconds.min(duration))
    };
    let mut concerns: Vec<String> = summary.partial.iter().map(partial).collect();
    if is_poor && summary.partial_time() < MOSTLY_PARTIAL * duration {
        concerns.push(
            "few samples were covered, because the drones did not keep up with the robots; check \
            speed.horizontal, speed.vertical and the recording's units"
                .into(),
        );
    }
    concerns
}

/// Warns about each `--vary` value that made no difference. A value made no difference if it gave the same flights as
/// an earlier value of the same parameter, whatever values the other varied parameters had.
fn without_effect(outcomes: &[VariantOutcome]) -> Vec<String> {
    let fingerprints =
        |outcome: &VariantOutcome| outcome.flights.iter().map(|it| it.summary.fingerprint()).collect::<Vec<_>>();
    let pairs = outcomes.iter().enumerate().flat_map(|(index, b)| outcomes[..index].iter().map(move |a| (a, b)));
    // The pairs of outcomes whose settings differ in exactly one varied parameter. Each pair comes with the index of
    // that parameter in `Variant::changes`.
    let neighbours: Vec<_> = pairs.filter_map(|(a, b)| Some((a, b, a.variant.only_difference(b.variant)?))).collect();
    let values =
        |&(a, b, at): &(&VariantOutcome, &VariantOutcome, usize)| [a, b].map(|it| it.variant.changes[at].clone());
    let has_no_effect = |pair| {
        neighbours
            .iter()
            .filter(|other| values(other) == values(pair))
            .all(|(a, b, _)| fingerprints(a) == fingerprints(b))
    };
    let mut warned = Vec::new();
    let mut warnings = Vec::new();
    for pair in neighbours.iter().filter(|pair| has_no_effect(pair)) {
        let [(name, first), later] = values(pair);
        if !warned.contains(&later) {
            let (first, value, reason) = (as_json(&first), as_json(&later.1), reason(&name, pair.1));
            warnings.push(format!("{name} had no effect between {first} and {value}: {reason}"));
            warned.push(later);
        }
    }
    warnings
}

/// The likely reason why varying the parameter `name` changed nothing.
fn reason(name: &str, outcome: &VariantOutcome) -> String {
    let config = &outcome.variant.settings.fleet;
    let unreplayed = UNREPLAYED.iter().find(|(names, _)| names.iter().any(|start| name.starts_with(start)));
    match (name, unreplayed) {
        (_, Some((_, reason))) => (*reason).into(),
        ("max_aloft", _) => {
            format!("drones lists only {}; to change the number of drones, use --vary drones=3,4", config.drones.len())
        }
        ("drones", _) if config.drones.len() >= config.max_aloft => {
            format!("max_aloft lets only {} of the drones fly", config.aloft())
        }
        ("altitude.max", _) => "no drone needed to fly that high".into(),
        _ if name.starts_with("refine.") && !config.refine => "refine.enabled is false".into(),
        _ if name.starts_with("refine.") => "refinement found no better plan in time".into(),
        _ => "both values give the same flight over this recording".into(),
    }
}
