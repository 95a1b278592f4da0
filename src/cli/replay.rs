//! `multicover replay`.

use std::fs::File;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::params_options::ParamsOptions;
use super::progress::StatusLine;
use super::table_options::TableOptions;
use super::{check_output, print, warn, write};
use crate::files::inputs::{MAX_TABLE_BYTES, read_tracks};
use crate::files::svg::{Frame, animation};
use crate::files::table::{Layout, time_unit};
use crate::files::{self, in_file};
use crate::fleet::{Fleet, Health, Setpoint};
use crate::replay::{Event, Summary, replay};
use crate::text::significant;
use crate::verify::is_covered;

/// In seconds. A longer recording is more likely in another unit.
const MAX_DURATION: f64 = 2.0 * 86_400.0;
const MAX_FRAMES: f64 = 300.0;

/// Flies the node's own logic over recorded tracks, in virtual time
///
/// The drones start on the first plan and follow their setpoints. A seed always gives the same flight.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  multicover replay tracks.csv --params config/multicover.yaml --svg flight.svg")]
pub(super) struct Arguments {
    /// A table with the columns t, id, x and y; - reads standard input
    tracks: PathBuf,
    #[command(flatten)]
    params: ParamsOptions,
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
    table: TableOptions,
    /// The unit of t in the file: s, ms, us, ns or min [default: s]
    #[arg(long, value_name = "UNIT", value_parser = |name: &str| time_unit(name).ok_or("must be s, ms, us, ns or min; for frames, give --fps"))]
    time_unit: Option<f64>,
    /// t counts frames, at this many a second
    #[arg(long, value_name = "RATE", conflicts_with = "time_unit", value_parser = frame_rate)]
    fps: Option<f64>,
}

fn frame_rate(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|rate| (1e-6..=1e9).contains(rate)).ok_or("must be a positive number")
}

pub(super) fn run(arguments: &Arguments) -> Result<(), String> {
    let path = &arguments.tracks;
    let params = arguments.params.params.as_deref().ok_or("give the parameter file with --params")?;
    let settings = arguments.params.read()?.settings;
    let layout =
        Layout { time_unit: arguments.time_unit.or(arguments.fps.map(f64::recip)), ..arguments.table.layout() };
    let tracks =
        files::read(path, MAX_TABLE_BYTES).and_then(|bytes| read_tracks(&bytes, &layout)).map_err(in_file(path))?;
    warn(path, &tracks.warnings);
    let start = tracks.samples[0].time;
    let duration = tracks.samples[tracks.samples.len() - 1].time - start;
    if duration > MAX_DURATION {
        return Err(in_file(path)(format!(
            "t spans {duration} s, over the limit of two days; is --time-unit or --fps missing?"
        )));
    }
    arguments.svg.iter().chain(&arguments.trace).try_for_each(|output| check_output(output, &[path, params]))?;
    let mut trace = arguments.trace.as_deref().map(Trace::create).transpose()?;

    let (mut summary, mut frames, mut ticks) = (Summary::default(), Vec::new(), 0);
    let ticks_per_frame = (duration * settings.fleet.setpoint_rate / MAX_FRAMES).ceil().max(1.0) as u64;
    let status = StatusLine::new();
    let fleet = replay(&tracks.samples, settings.fleet, &settings.priorities, arguments.seed, |event, fleet| {
        summary.observe(&event, fleet);
        let (Event::Tick(time), Some(_)) = (event, fleet.plan()) else { return Ok(()) };
        if ticks % ticks_per_frame == 0 {
            status.show(&format!("replayed {:.0} of {duration:.0} s", time - start));
            frames.extend(arguments.svg.as_ref().map(|_| frame(fleet, time - start)));
        }
        ticks += 1;
        trace.as_mut().map_or(Ok(()), |trace| trace.add(time, fleet))
    })?;
    drop(status);
    trace.map_or(Ok(()), Trace::finish)?;

    let health = fleet.health(duration);
    let refused = health
        .rejections
        .iter()
        .map(|(cause, count, last)| format!("{}, {count} times; last {last}", cause.describe().1));
    warn(path, &refused.collect::<Vec<_>>());
    if health.activity.failures > 0 {
        eprintln!("warning: {} planning jobs failed; last {}", health.activity.failures, health.activity.last_failure);
    }
    if summary.coverage().is_none_or(|share| share < 0.5) && duration > 10.0 {
        eprintln!(
            "warning: few samples were covered; check --length-unit, --time-unit, asset_timeout and altitude.max"
        );
    }
    print(&report(&summary, &health, duration, arguments.json))?;
    let caption =
        format!("{duration:.0} s, coverage {}, mean area {} m²", coverage(&summary), significant(summary.mean_area()));
    arguments.svg.iter().try_for_each(|path| write(path, &animation(&frames, duration.clamp(1.0, 30.0), &caption)))
}

fn frame(fleet: &Fleet, now: f64) -> Frame {
    let assets = fleet.assets(now).map(|(id, asset)| (id.into(), asset, !is_covered(&asset, fleet.footprints())));
    Frame { footprints: fleet.footprints().collect(), assets: assets.collect() }
}

fn coverage(summary: &Summary) -> String {
    summary.coverage().map_or("unknown (no asset stayed 3 s)".into(), |share| format!("{:.2}%", 100.0 * share))
}

fn report(summary: &Summary, health: &Health, duration: f64, as_json: bool) -> String {
    let rearrangements = health.activity.rearrangements;
    if as_json {
        let object = json!({
            "duration": duration,
            "coverage": summary.coverage(),
            "mean_area": summary.mean_area(),
            "distance_flown": summary.distance_flown,
            "closest_approach": summary.closest_approach,
            "rearrangements": rearrangements,
        });
        return object.to_string();
    }
    let lines = [
        format!("duration          {duration:.1} s"),
        format!("coverage          {}", coverage(summary)),
        format!("mean area         {} m²", significant(summary.mean_area())),
        format!("distance flown    {} m", significant(summary.distance_flown)),
        format!("closest approach  {}", summary.closest_approach.map_or("none".into(), |gap| significant(gap) + " m")),
        format!("rearrangements    {rearrangements}"),
    ];
    lines.join("\n")
}

struct Trace<'a> {
    path: &'a Path,
    writer: csv::Writer<File>,
}

impl<'a> Trace<'a> {
    fn create(path: &'a Path) -> Result<Self, String> {
        let mut writer = csv::Writer::from_path(path).map_err(in_file(path))?;
        writer
            .write_record(["t", "drone", "x", "y", "z", "vx", "vy", "vz", "ax", "ay", "az"])
            .map_err(in_file(path))?;
        Ok(Self { path, writer })
    }

    fn add(&mut self, time: f64, fleet: &Fleet) -> Result<(), String> {
        for (name, setpoint) in fleet.config().drones.iter().zip(fleet.setpoints()) {
            let Some(Setpoint { position, velocity, acceleration }) = setpoint else { continue };
            let vectors: [[f64; 3]; 3] = [position.into(), velocity.into(), acceleration.into()];
            self.writer.serialize((time, name, vectors)).map_err(in_file(self.path))?;
        }
        Ok(())
    }

    fn finish(mut self) -> Result<(), String> {
        self.writer.flush().map_err(in_file(self.path))
    }
}
