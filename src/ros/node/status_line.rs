//! The line of text that RViz shows over the scene.

use super::diagnostics::{Concern, Level, headline};
use super::report::Report;
use crate::palette::{self, Colour};

/// In characters. The log and the diagnostics have the rest.
const LONGEST: usize = 110;

/// The gravest concern, or else what the fleet covers. RViz's font has only ASCII.
pub(super) fn status_line(report: &Report, concerns: &[Concern]) -> (String, Colour) {
    let (text, colour) = match concerns.first() {
        Some(Concern { level: Level::Error, text, .. }) => (text.clone(), palette::ALARM),
        Some(Concern { text, .. }) => (text.clone(), palette::WARNING),
        None => {
            let assets = report.health.assets.len();
            let aloft = report.health.drones.iter().filter(|drone| drone.task.is_steered()).count();
            let drones = report.health.drones.len();
            (
                format!("{}: {assets} assets, {aloft} of {drones} drones aloft", headline(report, concerns)),
                palette::TEXT,
            )
        }
    };
    let mut line: String = text.chars().take(LONGEST).map(|c| if c.is_ascii() { c } else { '?' }).collect();
    if text.chars().count() > LONGEST {
        line += "...";
    }
    if concerns.len() > 1 {
        line += &format!(" (and {} more)", concerns.len() - 1);
    }
    (line, colour)
}
