//! The node's logic on recorded tracks, in virtual time.

mod summary;

pub(crate) use summary::Summary;

use crate::files::inputs::Sample;
use crate::fleet::{Config, Fleet, Job, Position};

/// A fleet whose jobs take their nominal time and a fixed amount of work, so that a seed decides everything.
pub(crate) struct VirtualFleet {
    pub fleet: Fleet,
    /// With the times at which they end.
    running: Vec<(f64, Job)>,
}

impl VirtualFleet {
    pub fn new(fleet: Fleet) -> Self {
        Self { fleet, running: Vec::new() }
    }

    /// Starts the jobs that the fleet asks for at `now`.
    pub fn start_jobs(&mut self, now: f64) {
        self.running.iter_mut().filter(|(_, job)| job.is_cancelled()).for_each(|(end, _)| *end = end.min(now));
        while let Some(mut job) = self.fleet.poll_job(now) {
            self.running.push((now + job.make_repeatable(), job));
        }
    }

    /// Runs the jobs that end by `until`, and those that they lead to. A job's findings all arrive at its end, so
    /// one that is cancelled before costs no real time.
    pub fn finish_jobs(&mut self, until: f64) {
        let due = |running: &[(f64, Job)]| {
            (0..running.len()).filter(|&i| running[i].0 <= until).min_by(|&a, &b| running[a].0.total_cmp(&running[b].0))
        };
        while let Some(index) = due(&self.running) {
            let (end, job) = self.running.remove(index);
            self.fleet.handle_outcome(end, job.run(&mut |_| {}));
            self.start_jobs(end);
        }
    }
}

/// What happens in a replay, in order of time.
pub(crate) enum Event<'a> {
    /// Samples with one timestamp, before the fleet has seen them.
    Samples(&'a [Sample]),
    /// The fleet has moved its setpoints. The time is on the samples' clock.
    Tick(f64),
}

/// Feeds `samples`, which are in order of time, to a fleet whose drones follow their setpoints exactly.
pub(crate) fn replay<E>(
    samples: &[Sample],
    config: Config,
    priorities: &[(String, u8)],
    seed: u64,
    mut observe: impl FnMut(Event, &Fleet) -> Result<(), E>,
) -> Result<Fleet, E> {
    let (rate, ground_z) = (config.setpoint_rate, config.ground_z);
    let mut world = VirtualFleet::new(Fleet::with_priorities(
        Config { use_drone_poses: false, autostart: true, ..config },
        priorities,
        seed,
    ));
    let start = samples.first().map_or(0.0, |sample| sample.time);
    let mut frames = samples.chunk_by(|a, b| a.time == b.time).peekable();
    for tick in 0_u32.. {
        let now = f64::from(tick) / rate;
        while let Some(frame) = frames.next_if(|frame| frame[0].time - start <= now) {
            let time = frame[0].time - start;
            world.finish_jobs(time);
            observe(Event::Samples(frame), &world.fleet)?;
            let sightings = frame
                .iter()
                .map(|sample| (sample.id.as_str(), Position::new(sample.position.x, sample.position.y, ground_z)));
            world.fleet.handle_assets(time, sightings);
            world.start_jobs(time);
        }
        world.finish_jobs(now);
        world.fleet.tick(now);
        world.start_jobs(now);
        observe(Event::Tick(start + now), &world.fleet)?;
        if frames.peek().is_none()
            && (world.fleet.plan().is_some() && tick > 0
                || now > 60.0 + samples.last().map_or(0.0, |last| last.time - start))
        {
            break;
        }
    }
    Ok(world.fleet)
}
