//! Runs the replays, one for each combination of the `--vary` values and each seed, in parallel, with at most one
//! thread for each of the computer's cores.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;

use multicover_fleet::{Activity, Fleet, Rejections};

use super::trace::Trace;
use super::variants::Variant;
use crate::cli::progress::StatusLine;
use crate::cli::write;
use crate::files::svg::{AnimationFrame, animation, drawn_boxes};
use crate::recording::Recording;
use crate::replay::{ReplayEvent, Summary, Timeline, replay};
use crate::text::{percentage, significant};

/// The animation that `--svg` writes skips ticks, so that it has about this many frames at most. The progress line is
/// updated once for each such frame, even without `--svg`.
const MAX_FRAMES: f64 = 300.0;
/// The shortest and the longest time that the animation of `--svg` plays for, in seconds. A flight whose duration lies
/// outside this range is slowed down or sped up to fit.
const ANIMATION_TIME: (f64, f64) = (1.0, 30.0);

/// Everything that is needed to run one replay.
pub(super) struct ReplayRequest<'a> {
    pub variant: &'a Variant,
    pub recording: &'a Recording,
    pub seed: u64,
    /// The HTML report animates a flight as a series of pictures. This is about the most positions of assets and drones
    /// that this flight's pictures may hold together. `None` if no report shows this flight.
    pub picture_capacity: Option<usize>,
    pub trace: Option<&'a Path>,
    pub svg: Option<&'a Path>,
}

/// The results of one replay.
pub(super) struct Flight {
    pub summary: Summary,
    pub activity: Activity,
    pub rejections: Rejections,
}

/// The results for one combination of the `--vary` values. `flights` has one entry for each seed.
pub(super) struct VariantOutcome<'a> {
    pub variant: &'a Variant,
    pub recording: &'a Recording,
    pub flights: Vec<Flight>,
}

/// Runs the replays in parallel, and returns their results in the order of `requests`.
pub(super) fn fly_all(requests: &[ReplayRequest]) -> Result<Vec<Flight>, String> {
    let status = StatusLine::new();
    let waiting = Mutex::new(requests.iter().enumerate());
    let next = || waiting.lock().ok()?.next();
    let work = || {
        let fly = |(index, request): (usize, &ReplayRequest)| {
            let (number, count, duration) = (index + 1, requests.len(), request.recording.duration());
            let show = |time: f64| status.show(&format!("replay {number} of {count}: {time:.0} of {duration:.0} s"));
            (index, request.fly(show))
        };
        std::iter::from_fn(next).map(fly).collect::<Vec<_>>()
    };
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(requests.len());
    let mut flown = BTreeMap::new();
    std::thread::scope(|scope| {
        for worker in (0..threads).map(|_| scope.spawn(work)).collect::<Vec<_>>() {
            flown.extend(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
    });
    flown.into_values().collect()
}

impl ReplayRequest<'_> {
    /// Runs the replay, and writes the trace and the animation if they were asked for.
    fn fly(&self, show_progress: impl Fn(f64)) -> Result<Flight, String> {
        let (settings, duration) = (&self.variant.settings, self.recording.duration());
        let mut summary = Summary::new(self.picture_capacity.map(|capacity| Timeline::new(duration, capacity)));
        let mut trace = self.trace.map(Trace::create).transpose()?;
        let mut frames = Vec::new();
        let mut ticks = 0;
        let ticks_per_frame = (duration * settings.fleet.setpoint_rate / MAX_FRAMES).ceil().max(1.0) as u64;
        let fleet = replay(self.recording, settings, self.seed, |event, fleet| {
            summary.observe(&event, fleet);
            let (ReplayEvent::Tick(time), Some(_)) = (event, fleet.plan()) else { return Ok(()) };
            if ticks % ticks_per_frame == 0 {
                show_progress(time);
                frames.extend(self.svg.map(|_| frame(fleet, time)));
            }
            ticks += 1;
            trace.as_mut().map_or(Ok(()), |trace| trace.add(self.recording.start() + time, fleet))
        })?;
        summary.finish();
        trace.map_or(Ok(()), Trace::finish)?;
        if let Some(path) = self.svg {
            let coverage = summary.exact.coverage().map_or("unknown".into(), percentage);
            let caption = format!(
                "{duration:.0} s, coverage {coverage}, {} ignored, mean area {} m²",
                percentage(summary.ignored()),
                significant(summary.mean_area())
            );
            let seconds = duration.clamp(ANIMATION_TIME.0, ANIMATION_TIME.1);
            write(path, &animation(&frames, seconds, &drawn_boxes(&settings.fleet), &caption))?;
        }
        let health = fleet.health(duration);
        Ok(Flight { summary, activity: health.activity, rejections: health.rejections })
    }
}

fn frame(fleet: &Fleet, now: f64) -> AnimationFrame {
    let assets = fleet
        .assets(now)
        .map(|(id, asset)| (id.into(), asset, !fleet.config().is_covered(&asset, fleet.steered_positions())));
    AnimationFrame { footprints: fleet.footprints().collect(), assets: assets.collect() }
}
