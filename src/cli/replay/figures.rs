//! Formats the measured results of replays, such as the coverage and the mean area, as a text table or as JSON. Replays
//! with different `--vary` values are shown side by side.

use multicover_fleet::Config;
use serde_json::{Map, Value, json};

use super::flights::{Flight, VariantOutcome};
use super::spread::Spread;
use super::variants::as_json;
use crate::files::svg::drawn_boxes;
use crate::text::{percentage, short_of_whole};

/// The least width, in characters, of the first column of the printed summary, which holds the label of each row.
const NAME_WIDTH: usize = 18;
/// The most notes of the form "Between A and B, these figures may differ by chance alone" that are printed below the
/// summary of a replay.
const MOST_NOTES: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum FigureUnit {
    Share,
    Metres,
    SquareMetres,
    Seconds,
    Count,
}

/// One quantity that a replay's summary reports, such as the coverage. `key` is its field in the JSON output, and
/// `name` is its label in the printed table.
struct Figure {
    key: &'static str,
    name: &'static str,
    unit: FigureUnit,
    /// Takes this figure's value from the results of one flight. Returns `None` if the flight had nothing to measure,
    /// such as the distance between drones when only one drone flew.
    of: fn(&Flight) -> Option<f64>,
    /// Whether this figure is worth showing in the printed summary and the HTML report, for a flight with the given
    /// settings. The JSON output always has every figure.
    is_shown: fn(&Config) -> bool,
}

const fn figure(key: &'static str, name: &'static str, unit: FigureUnit, of: fn(&Flight) -> Option<f64>) -> Figure {
    Figure { key, name, unit, of, is_shown: |_| true }
}

impl Figure {
    const fn shown_if(self, is_shown: fn(&Config) -> bool) -> Self {
        Self { is_shown, ..self }
    }

    fn spread(&self, outcome: &VariantOutcome) -> Option<Spread> {
        let values: Option<Vec<f64>> = outcome.flights.iter().map(self.of).collect();
        let scale = if self.unit == FigureUnit::Share { 100.0 } else { 1.0 };
        Some(Spread::of(&values?.iter().map(|value| scale * value).collect::<Vec<_>>()))
    }

    /// Formats this figure's mean over the flights of `outcome`, which has one flight for each seed. The least and the
    /// greatest value follow in brackets, unless they print alike. The coverage also gets the share of the robots'
    /// positions that were ignored, if any were.
    fn text(&self, outcome: &VariantOutcome) -> String {
        let Some(spread) = self.spread(outcome) else { return "none".into() };
        let (decimals, unit) = match self.unit {
            // Unlike the other units, a percentage is not limited to three significant digits. That limit would hide
            // the difference between 99.95% and 100%, which matters for the coverage.
            FigureUnit::Share => (spread.agreed_decimals(2), "%"),
            FigureUnit::Metres => (spread.decimals(3), " m"),
            FigureUnit::SquareMetres => (spread.decimals(4), " m²"),
            FigureUnit::Seconds => (spread.decimals(1), " s"),
            FigureUnit::Count => (0, ""),
        };
        let number = |value: f64| match self.unit {
            FigureUnit::Share => short_of_whole(value, decimals),
            _ => format!("{value:.decimals$}"),
        };
        let [mean, least, most] = [spread.mean, spread.least, spread.most].map(number);
        let range = if least == most { String::new() } else { format!(" ({least} to {most})") };
        let ignored = Some(outcome.flights[0].summary.ignored()).filter(|&it| it > 0.0 && self.key == "coverage");
        let ignored = ignored.map(|share| format!(", {} ignored", percentage(share)));
        format!("{mean}{unit}{range}{}", ignored.unwrap_or_default())
    }
}

fn lags(config: &Config) -> bool {
    config.controller_lag > 0.0
}

#[rustfmt::skip]
const FIGURES: [Figure; 15] = [
    figure("coverage", "coverage", FigureUnit::Share, |it| it.summary.exact.coverage()),
    figure("ignored", "ignored", FigureUnit::Share, |it| Some(it.summary.ignored())).shown_if(|_| false),
    figure("too_new", "too new to judge", FigureUnit::Share, |it| Some(it.summary.too_new())),
    figure("partial_time", "plan partial for", FigureUnit::Seconds, |it| Some(it.summary.partial_time())),
    figure("spare_margin", "margin to spare", FigureUnit::Metres, |it| it.summary.spare_margin),
    figure("least_spare_margin", "least to spare", FigureUnit::Metres, |it| it.summary.least_spare_margin),
    figure("mean_area", "mean area", FigureUnit::SquareMetres, |it| Some(it.summary.mean_area())),
    figure("highest_altitude", "highest altitude", FigureUnit::Metres, |it| it.summary.highest_altitude),
    figure("distance_flown", "distance flown", FigureUnit::Metres, |it| Some(it.summary.distance_flown)),
    figure("closest_approach", "closest approach", FigureUnit::Metres, |it| it.summary.exact.closest_approach),
    figure("closest_obstacle", "nearest to a box", FigureUnit::Metres, |it| it.summary.lagging.closest_obstacle)
        .shown_if(|config| !drawn_boxes(config).is_empty()),
    figure("rearrangements", "rearrangements", FigureUnit::Count, |it| Some(it.activity.rearrangements as f64)),
    figure("unseen", "unseen", FigureUnit::Share, |it| Some(it.summary.unseen()))
        .shown_if(|config| !config.cameras.is_empty()),
    figure("lagged_coverage", "lagged coverage", FigureUnit::Share, |it| it.summary.lagging.coverage())
        .shown_if(lags),
    figure("lagged_closest_approach", "lagged approach", FigureUnit::Metres,
        |it| it.summary.lagging.closest_approach).shown_if(lags),
];
/// The JSON keys of the results by which a user chooses between `--vary` settings. Only for these results does the
/// summary say when a difference between two settings may be due to the random seeds alone.
const COMPARED: [&str; 5] = ["coverage", "spare_margin", "mean_area", "highest_altitude", "lagged_coverage"];

fn shown<'a>(outcomes: &'a [VariantOutcome]) -> impl Iterator<Item = &'static Figure> + 'a {
    FIGURES.iter().filter(|figure| outcomes.iter().any(|outcome| (figure.is_shown)(&outcome.variant.settings.fleet)))
}

/// For each outcome, the label and the formatted value of every figure that the printed summary and the HTML report
/// show.
pub(super) fn figures(outcomes: &[VariantOutcome]) -> Vec<Vec<(&'static str, String)>> {
    let texts = |outcome| shown(outcomes).map(|figure| (figure.name, figure.text(outcome))).collect();
    outcomes.iter().map(texts).collect()
}

/// Finds the differences between outcomes that may be due to the random seeds alone. Two outcomes are compared only if
/// their settings differ in exactly one parameter, and only in the figures that `COMPARED` lists. Returns the indices
/// of each pair that has such a difference, with the figures in which it occurs.
fn noise(outcomes: &[VariantOutcome]) -> Vec<([usize; 2], Vec<&'static Figure>)> {
    let pairs = (0..outcomes.len()).flat_map(|a| (a + 1..outcomes.len()).map(move |b| [a, b]));
    let compare = |pair: [usize; 2]| {
        let [a, b] = pair.map(|index| &outcomes[index]);
        a.variant.only_difference(b.variant)?;
        let is_noise = |it: &&Figure| it.spread(a).zip(it.spread(b)).is_some_and(|(a, b)| a.differs_by_chance(&b));
        let figures: Vec<_> = shown(outcomes).filter(|it| COMPARED.contains(&it.key)).filter(is_noise).collect();
        (!figures.is_empty()).then_some((pair, figures))
    };
    pairs.filter_map(compare).collect()
}

/// The sentences that are printed below the table of results. They say over how many seeds the results were averaged,
/// and which differences between settings may be due to chance.
pub(super) fn caveats(outcomes: &[VariantOutcome]) -> Vec<String> {
    if outcomes[0].flights.len() == 1 {
        let caveat = "Each setting was flown with one seed, so the figures may differ by chance alone: give --seeds 5.";
        return (outcomes.len() > 1).then(|| caveat.into()).into_iter().collect();
    }
    let noise = noise(outcomes);
    let note = |(pair, figures): &([usize; 2], Vec<&Figure>)| {
        let [a, b] = pair.map(|index| outcomes[index].variant.label());
        let names: Vec<&str> = figures.iter().map(|figure| figure.name).collect();
        format!("Between {a} and {b}, these figures may differ by chance alone: {}.", names.join(", "))
    };
    let seeds = outcomes[0].flights.len();
    let method =
        format!("Each figure is the mean of {seeds} seeds. Where the seeds differ, their range follows in brackets.");
    let more = (noise.len() > MOST_NOTES).then(|| format!("--json lists all {} such pairs.", noise.len()));
    [method].into_iter().chain(noise.iter().take(MOST_NOTES).map(note)).chain(more).collect()
}

fn outcome_as_json(outcome: &VariantOutcome) -> Value {
    let mut object = json!({
        "duration": outcome.recording.duration(),
        "assets": outcome.recording.ids().len(),
        "seeds": outcome.flights.len(),
    });
    for Figure { key, unit, of, .. } in &FIGURES {
        let spread = outcome.flights.iter().map(of).collect::<Option<Vec<f64>>>().map(|values| Spread::of(&values));
        object["ranges"][key] = json!(spread.as_ref().map(|spread| [spread.least, spread.most]));
        object[key] = match spread {
            Some(spread) if *unit == FigureUnit::Count => json!(spread.mean.round() as u64),
            other => json!(other.map(|spread| spread.mean)),
        };
    }
    object
}

pub(super) fn json_summary(outcomes: &[VariantOutcome], read: &[String]) -> String {
    let run = |outcome: &VariantOutcome| {
        let changes = outcome.variant.changes.iter().map(|(name, value)| (name.clone(), as_json(value)));
        let mut object = outcome_as_json(outcome);
        object["parameters"] = changes.collect::<Map<_, _>>().into();
        object
    };
    let pair = |(runs, figures): ([usize; 2], Vec<&Figure>)| {
        let fields: Vec<&str> = figures.iter().map(|figure| figure.key).collect();
        json!({"runs": runs, "fields": fields})
    };
    let mut object = match outcomes {
        [only] if only.variant.changes.is_empty() => outcome_as_json(only),
        _ => json!({
            "runs": outcomes.iter().map(run).collect::<Vec<_>>(),
            "noise": noise(outcomes).into_iter().map(pair).collect::<Vec<_>>(),
        }),
    };
    object["read"] = read.into();
    object.to_string()
}

/// The results as a text table, with one row for each figure that is worth showing, and one column for each combination
/// of the `--vary` values. `read` describes the recording, and is printed above the table.
pub(super) fn text_summary(outcomes: &[VariantOutcome], read: &[String]) -> String {
    let column = |(outcome, figures): (&VariantOutcome, Vec<(&str, String)>)| {
        let changes = outcome.variant.changes.iter().map(|(name, value)| (name.clone(), as_json(value).to_string()));
        let duration = ("duration", format!("{:.1} s", outcome.recording.duration()));
        let figures = [duration].into_iter().chain(figures);
        changes.chain(figures.map(|(name, figure)| (name.to_owned(), figure))).collect::<Vec<_>>()
    };
    let columns: Vec<_> = outcomes.iter().zip(figures(outcomes)).map(column).collect();
    let cells = || columns.iter().flatten();
    let name_width = cells().map(|(name, _)| name.chars().count() + 2).fold(NAME_WIDTH, usize::max);
    let width = cells().map(|(_, figure)| figure.chars().count() + 3).max().unwrap_or(0);
    let mut lines = vec![format!("{:name_width$}{}", "read", read.join(&format!("\n{:name_width$}", "")))];
    for (row, (name, _)) in columns[0].iter().enumerate() {
        let figures: String = columns.iter().map(|column| format!("{:width$}", column[row].1)).collect();
        lines.push(format!("{name:name_width$}{}", figures.trim_end()));
    }
    [lines, caveats(outcomes)].concat().join("\n")
}
