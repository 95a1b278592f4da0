//! Builds the report of a replay: one HTML file that holds its own data and script, and needs nothing but a browser.

use serde::Serialize;
use serde_json::json;

use super::timeline::Timeline;
use crate::files::svg::DrawnBox;
use crate::palette;

/// What the HTML report shows for one combination of the parameter values that the user compares with the option
/// `--vary`: its settings, its results and one flight.
#[derive(Serialize)]
pub(crate) struct ReportedVariant {
    /// The varied parameters with their values, as in `margin=0.1`. Empty if nothing was varied.
    pub label: String,
    pub drones: Vec<String>,
    pub separation: f64,
    pub controller_lag: f64,
    /// The corners of the rectangle in which robots count, which is `asset_area` or else the arena. The infinite
    /// coordinate of an open side becomes `null` in the JSON.
    pub arena: [[f64; 2]; 2],
    pub boxes: Vec<DrawnBox>,
    /// The share of the robots' recorded positions that were ignored, because they lay outside that rectangle or their
    /// robot had κ = 0.
    pub ignored: f64,
    /// The label and the formatted value of each result in the summary table, such as the coverage.
    pub figures: Vec<(&'static str, String)>,
    pub timeline: Timeline,
}

#[derive(Serialize)]
pub(crate) struct Page {
    pub title: String,
    /// The sentences at the top of the page: one that describes the recording that was read, and then the warnings.
    pub notes: Vec<String>,
    /// The sentences below the summary table, which say over how many seeds its results were averaged, and which
    /// differences may be due to chance.
    pub caveats: Vec<String>,
    /// The version of multicover that made the page. The page shows it with `command`, `seed` and `parameters`, so that
    /// a reader who has the same recording can make the page again.
    pub version: &'static str,
    pub command: String,
    /// The seed of the flights that the page draws.
    pub seed: String,
    pub parameters: String,
    /// The duration of the recording, in seconds. If the entries of `runs` were flown over recordings of different
    /// durations, this is the longest.
    pub duration: f64,
    pub runs: Vec<ReportedVariant>,
}

impl Page {
    pub fn html(&self) -> String {
        let mut data = json!(self);
        data["colours"] = json!({
            "kappa": ([0, 1, 2, 3].map(palette::of_kappa)),
            "series": palette::SERIES,
            "drone": palette::DRONE,
            "footprint": palette::FOOTPRINT,
            "alarm": palette::ALARM,
            "ignored": palette::IDLE,
            "obstacle": palette::OBSTACLE,
        });
        // Every `<` is escaped, so that an id such as `</script>` cannot end the element that holds the data.
        let data = data.to_string().replace('<', "\\u003c");
        let (layout, script) = (include_str!("page.html"), include_str!("page.js"));
        format!("{layout}<script id=\"data\" type=\"application/json\">{data}</script>\n<script>\n{script}</script>\n")
    }
}
