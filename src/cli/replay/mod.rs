//! `multicover replay`.

mod figures;
mod trace;
mod variants;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use figures::{Outcome, any_lags, json_summary, percentage, text_summary};
use trace::Trace;
use variants::{Variant, Variation, variants};

use super::input_options::{InputOptions, describe};
use super::params_options::ParamsOptions;
use super::progress::StatusLine;
use super::{check_output, print, write};
use crate::files::in_file;
use crate::files::svg::{Frame, animation};
use crate::fleet::{Cause, Fleet, Health, describe_unseen};
use crate::recording::Recording;
use crate::replay::{Event, Run, Summary, Timeline, page, replay};
use crate::text::significant;
use crate::verify::is_covered;

/// In seconds. A longer recording is more likely in another unit.
const MAX_DURATION: f64 = 2.0 * 86_400.0;
/// Of the animation: its frames, and the least and the most seconds that it lasts.
const MAX_FRAMES: f64 = 300.0;
const ANIMATION_TIME: (f64, f64) = (1.0, 30.0);
/// How many assets and drones the pictures of a report hold together. Each takes about 25 bytes.
const REPORT_ROOM: usize = 300_000;
/// Less coverage than this, over more seconds than that, hints at a wrong unit.
const POOR_COVERAGE: f64 = 0.5;
const TELLING_DURATION: f64 = 10.0;

/// Flies the node's own logic over a recording, in virtual time
///
/// The drones start on the first plan and follow their setpoints. A seed always gives the same flight.
#[derive(clap::Args)]
#[command(
    mut_arg("params", |argument| argument.required(true)),
    after_help = "Example:\n  multicover replay my_bag --params lab.yaml --vary separation=0.5,1 --report flight.html"
)]
pub(super) struct Arguments {
    #[command(flatten)]
    params: ParamsOptions,
    /// Replays with each of these values of a parameter. Given twice, with each combination
    #[arg(long, value_name = "NAME=A,B,...", value_parser = Variation::parse, conflicts_with_all = ["trace", "svg"])]
    vary: Vec<Variation>,
    /// Writes one page with the flight, its charts, and where cover was lost
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Seeds the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Prints the summary as one JSON object
    #[arg(long)]
    json: bool,
    /// Writes t,drone,x,y,z,vx,vy,vz,ax,ay,az for every setpoint
    #[arg(long, value_name = "OUT.csv")]
    trace: Option<PathBuf>,
    /// Draws the flight as an animation
    #[arg(long, value_name = "OUT")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    input: InputOptions,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), String> {
    let variants = variants(&arguments.params.read()?, &arguments.vary)?;
    arguments.check_outputs()?;
    let mut recording = arguments.read(&variants[0])?;
    let read = describe(&recording);
    let mut warnings = recording.warnings.clone();
    let mut outcomes: Vec<Outcome> = Vec::new();
    for variant in &variants {
        let hears_otherwise = |last: &Outcome| !last.variant.configured.settings.hears_as(&variant.configured.settings);
        if outcomes.last().is_some_and(hears_otherwise) && Recording::depends_on_settings(&arguments.input.paths) {
            recording = arguments.read(variant)?;
        }
        let (summary, health) = arguments.fly(&recording, variant, REPORT_ROOM / variants.len())?;
        let ids = recording.ids();
        let rearrangements = health.activity.rearrangements;
        let outcome = Outcome { variant, summary, rearrangements, duration: recording.duration(), assets: ids.len() };
        for warning in concerns(&ids, &outcome, &health) {
            if !warnings.contains(&warning) {
                eprintln!("warning: {warning}");
                warnings.push(warning);
            }
        }
        outcomes.push(outcome);
    }
    print(&if arguments.json { json_summary(&outcomes, &read) } else { text_summary(&outcomes, &read) })?;
    match &arguments.report {
        Some(path) => write(path, &report(&arguments.input.paths, outcomes, &read, &warnings)),
        None => Ok(()),
    }
}

impl Arguments {
    fn check_outputs(&self) -> Result<(), String> {
        let inputs = Recording::files(&self.input.paths);
        let inputs: Vec<&Path> = inputs.iter().chain(&self.params.params).map(PathBuf::as_path).collect();
        let outputs: Vec<&PathBuf> = [&self.svg, &self.trace, &self.report].into_iter().flatten().collect();
        for (index, output) in outputs.iter().enumerate() {
            if outputs[..index].contains(output) && output.parent() != Some(Path::new("/dev")) {
                return Err(in_file(output)("two options would write this file"));
            }
            check_output(output, &inputs)?;
        }
        Ok(())
    }

    fn read(&self, variant: &Variant) -> Result<Recording, String> {
        let recording = self.input.read(&variant.configured)?;
        match recording.duration() {
            duration if duration > MAX_DURATION => Err(in_file(&self.input.paths[0])(format!(
                "t spans {duration} s, over the limit of two days; is --time-unit or --fps missing?"
            ))),
            _ => Ok(recording),
        }
    }

    /// Writes the trace and the animation.
    fn fly(&self, recording: &Recording, variant: &Variant, room: usize) -> Result<(Summary, Health), String> {
        let (settings, duration) = (&variant.configured.settings, recording.duration());
        let mut summary = Summary::new(self.report.as_ref().map(|_| Timeline::new(duration, room)));
        let mut trace = self.trace.as_deref().map(Trace::create).transpose()?;
        let mut frames = Vec::new();
        let mut ticks = 0;
        let ticks_per_frame = (duration * settings.fleet.setpoint_rate / MAX_FRAMES).ceil().max(1.0) as u64;
        let status = StatusLine::new();
        let fleet = replay(recording, settings, self.seed, |event, fleet| {
            summary.observe(&event, fleet);
            let (Event::Tick(time), Some(_)) = (event, fleet.plan()) else { return Ok(()) };
            if ticks % ticks_per_frame == 0 {
                status.show(&format!("replayed {time:.0} of {duration:.0} s {}", variant.label()));
                frames.extend(self.svg.as_ref().map(|_| frame(fleet, time)));
            }
            ticks += 1;
            trace.as_mut().map_or(Ok(()), |trace| trace.add(recording.start() + time, fleet))
        })?;
        drop(status);
        trace.map_or(Ok(()), Trace::finish)?;
        if let Some(path) = &self.svg {
            let (coverage, area) = (percentage(summary.exact.coverage()), significant(summary.mean_area()));
            let caption = format!("{duration:.0} s, coverage {coverage}, mean area {area} m²");
            write(path, &animation(&frames, duration.clamp(ANIMATION_TIME.0, ANIMATION_TIME.1), &caption))?;
        }
        Ok((summary, fleet.health(duration)))
    }
}

fn frame(fleet: &Fleet, now: f64) -> Frame {
    let assets = fleet.assets(now).map(|(id, asset)| (id.into(), asset, !is_covered(&asset, fleet.footprints())));
    Frame { footprints: fleet.footprints().collect(), assets: assets.collect() }
}

fn concerns(ids: &BTreeSet<&str>, outcome: &Outcome, health: &Health) -> Vec<String> {
    let mut concerns: Vec<String> = health.rejections.warnings().collect();
    let named = outcome.variant.configured.settings.priorities.iter().map(|(id, _)| id.as_str());
    if let Some(unseen) = describe_unseen(named.filter(|id| !ids.contains(id)), ids.iter().copied()) {
        concerns.push(format!("{}: {unseen}", Cause::UnseenId.describe().1));
    }
    if health.activity.failures > 0 {
        concerns
            .push(format!("{} planning jobs failed; last {}", health.activity.failures, health.activity.last_failure));
    }
    let is_poor = outcome.summary.exact.coverage().is_none_or(|share| share < POOR_COVERAGE);
    if is_poor && outcome.duration > TELLING_DURATION {
        concerns
            .push("few samples were covered; check --length-unit, --time-unit, asset_timeout and altitude.max".into());
    }
    concerns
}

fn report(inputs: &[PathBuf], outcomes: Vec<Outcome>, read: &[String], warnings: &[String]) -> String {
    let name = inputs[0].file_name().unwrap_or(inputs[0].as_os_str()).display();
    let others = if inputs.len() > 1 { format!(" and {} more", inputs.len() - 1) } else { String::new() };
    let warnings = warnings.iter().map(|warning| format!("Warning: {warning}"));
    let notes: Vec<String> = [format!("Read {}.", read.join("; "))].into_iter().chain(warnings).collect();
    let duration = outcomes.iter().map(|outcome| outcome.duration).fold(0.0, f64::max);
    let with_lag = any_lags(&outcomes);
    let run = |outcome: Outcome| {
        let config = &outcome.variant.configured.settings.fleet;
        Run {
            label: outcome.variant.label(),
            drones: config.drones.clone(),
            separation: config.separation,
            controller_lag: config.controller_lag,
            figures: outcome.figures(with_lag),
            timeline: outcome.summary.timeline.unwrap_or_default().finish(),
        }
    };
    page(&format!("Replay of {name}{others}"), &notes, duration, &outcomes.into_iter().map(run).collect::<Vec<_>>())
}
