//! Collects the contents of the HTML page that `--report` writes: the simulated flights, and the command and parameters
//! that are needed to repeat them.

use std::path::PathBuf;

use super::figures::{caveats, figures};
use super::flights::VariantOutcome;
use crate::files::svg::drawn_boxes;
use crate::params::Parameters;
use crate::replay::{Page, ReportedVariant};

/// Quotes `word` where necessary, so that a shell reads it back unchanged.
fn shell_word(word: String) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_=,./:+@%".contains(c));
    if is_plain { word } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// Returns the report as an HTML page. Each of the `outcomes` has one flight for each seed, but the page draws only the
/// first of those flights. `seed` is the seed of that first flight.
pub(super) fn report(
    inputs: &[PathBuf],
    parameters: &Parameters,
    seed: u64,
    notes: Vec<String>,
    outcomes: Vec<VariantOutcome>,
) -> String {
    let name = inputs[0].file_name().unwrap_or(inputs[0].as_os_str()).display();
    let others = if inputs.len() > 1 { format!(" and {} more", inputs.len() - 1) } else { String::new() };
    let arguments = std::env::args_os().skip(1).map(|word| shell_word(word.to_string_lossy().into()));
    let run = |(outcome, figures): (VariantOutcome, _)| {
        let config = &outcome.variant.settings.fleet;
        let summary = outcome.flights.into_iter().next().map(|flight| flight.summary).unwrap_or_default();
        ReportedVariant {
            label: outcome.variant.label(),
            drones: config.drones.clone(),
            separation: config.separation,
            controller_lag: config.controller_lag,
            arena: [config.asset_area().min.into(), config.asset_area().max.into()],
            boxes: drawn_boxes(config),
            ignored: summary.ignored(),
            figures,
            timeline: summary.timeline.unwrap_or_default().finish(),
        }
    };
    let figures = figures(&outcomes);
    let page = Page {
        title: format!("Replay of {name}{others}"),
        notes,
        caveats: caveats(&outcomes),
        version: env!("CARGO_PKG_VERSION"),
        command: format!("multicover {}", arguments.collect::<Vec<_>>().join(" ")),
        seed: seed.to_string(),
        parameters: parameters.as_file(),
        duration: outcomes.iter().map(|outcome| outcome.recording.duration()).fold(0.0, f64::max),
        runs: outcomes.into_iter().zip(figures).map(run).collect(),
    };
    page.html()
}
