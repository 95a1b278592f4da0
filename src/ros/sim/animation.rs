//! Records the simulated flight, and writes it as an animated SVG.

use std::path::Path;

use super::tracker;
use super::world::World;
use crate::files::in_file;
use crate::files::svg::{AnimationFrame, DrawnBox, animation};

/// Keeps the animation's file small however long the flight lasts. When this many frames have been recorded, every
/// other frame is dropped, and later frames are recorded half as often.
const MOST_FRAMES: usize = 128;
/// How many times faster than the flight the animation plays, unless it would then last less than a second or longer
/// than `LONGEST`.
const SPEED_UP: f64 = 3.0;
/// The longest that the animation may last, in seconds. A flight that would take longer to play is sped up to fit.
const LONGEST: f64 = 30.0;

pub(super) struct FlightAnimation<'a> {
    path: &'a Path,
    frames: Vec<AnimationFrame>,
    /// How many steps of the simulation lie between two frames.
    steps_between: u32,
}

impl<'a> FlightAnimation<'a> {
    pub fn new(path: &'a Path) -> Self {
        Self { path, frames: Vec::new(), steps_between: 1 }
    }

    /// Records a frame if one is due at this step. The simulation's steps count from 1.
    pub fn record(&mut self, step: u32, world: &World) {
        if !step.is_multiple_of(self.steps_between) {
            return;
        }
        let is_flown = world.footprints().next().is_some();
        let robots = world.robots().enumerate();
        let assets = robots
            .map(|(robot, at)| (tracker::id(robot), *at, is_flown && !world.config.is_covered(at, world.airborne())));
        self.frames.push(AnimationFrame { footprints: world.all_footprints().collect(), assets: assets.collect() });
        if self.frames.len() == MOST_FRAMES {
            self.frames = std::mem::take(&mut self.frames).into_iter().skip(1).step_by(2).collect();
            self.steps_between *= 2;
        }
    }

    /// Writes the animation to its file. `rate` is the number of simulation steps in a second.
    pub fn write(&self, rate: u32, boxes: &[DrawnBox]) -> Result<(), String> {
        let seconds = self.frames.len() as f64 * f64::from(self.steps_between) / f64::from(rate);
        let caption =
            format!("A simulated flight of {seconds:.0} s, from above: a footprint grows as its drone climbs");
        let picture = animation(&self.frames, (seconds / SPEED_UP).clamp(1.0, LONGEST), boxes, &caption);
        std::fs::write(self.path, picture).map_err(in_file(self.path))
    }
}
