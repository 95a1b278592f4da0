//! One page that shows replays, and needs nothing but a browser.

use serde::Serialize;
use serde_json::json;

use super::timeline::Timeline;
use crate::palette;

#[derive(Serialize)]
pub(crate) struct Run {
    /// The varied parameters, if there are any.
    pub label: String,
    pub drones: Vec<String>,
    pub separation: f64,
    pub controller_lag: f64,
    /// The summary's names and values.
    pub figures: Vec<(&'static str, String)>,
    pub timeline: Timeline,
}

/// `notes` say what was read, and what was amiss.
pub(crate) fn page(title: &str, notes: &[String], duration: f64, runs: &[Run]) -> String {
    let colours = json!({
        "kappa": ([0, 1, 2, 3].map(palette::of_kappa)),
        "series": palette::SERIES,
        "drone": palette::DRONE,
        "footprint": palette::FOOTPRINT,
        "alarm": palette::ALARM,
    });
    let data = json!({"title": title, "notes": notes, "duration": duration, "colours": colours, "runs": runs});
    // Without a <, no id can end the script that holds it.
    let data = data.to_string().replace('<', "\\u003c");
    let (layout, script) = (include_str!("page.html"), include_str!("page.js"));
    format!("{layout}<script id=\"data\" type=\"application/json\">{data}</script>\n<script>\n{script}</script>\n")
}
