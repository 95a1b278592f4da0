//! How well a replay went, judged from the setpoints alone.

use std::collections::HashMap;

use super::Event;
use crate::files::inputs::Sample;
use crate::fleet::{Fleet, Position};
use crate::geometry::distance;
use crate::problem::Asset;
use crate::verify::is_covered;

/// An asset is judged once it has been in view this many seconds: no drone can be where one appears.
const GRACE: f64 = 3.0;

#[derive(Default)]
pub(crate) struct Summary {
    /// For each id, when its present stay began and when it was last seen.
    stays: HashMap<String, (f64, f64)>,
    judged: u64,
    covered: u64,
    ticks: u64,
    area: f64,
    setpoints: Vec<Position>,
    /// By all drones together, in metres.
    pub distance_flown: f64,
    /// Horizontal. `None` with one drone.
    pub closest_approach: Option<f64>,
}

impl Summary {
    pub fn observe(&mut self, event: &Event, fleet: &Fleet) {
        match event {
            Event::Samples(samples) => samples.iter().for_each(|sample| self.judge(sample, fleet)),
            Event::Tick(_) => self.measure(fleet),
        }
    }

    fn judge(&mut self, sample: &Sample, fleet: &Fleet) {
        if !fleet.config().arena.contains(sample.position) {
            return;
        }
        let (since, last) = self.stays.entry(sample.id.clone()).or_insert((sample.time, sample.time));
        if sample.time - std::mem::replace(last, sample.time) > fleet.config().asset_timeout {
            *since = sample.time;
        }
        if sample.time - *since >= GRACE {
            self.judged += 1;
            let asset = Asset::new(sample.position.x, sample.position.y, fleet.kappa(&sample.id));
            self.covered += u64::from(is_covered(&asset, fleet.footprints()));
        }
    }

    fn measure(&mut self, fleet: &Fleet) {
        let setpoints: Vec<Position> = fleet.setpoints().flatten().map(|setpoint| setpoint.position).collect();
        self.ticks += u64::from(!setpoints.is_empty());
        self.area += fleet.footprints().map(|disk| disk.area()).sum::<f64>();
        self.distance_flown +=
            setpoints.iter().zip(&self.setpoints).map(|(now, before)| (now - before).norm()).sum::<f64>();
        let gaps =
            setpoints.iter().enumerate().flat_map(|(i, a)| setpoints[..i].iter().map(|b| distance(a.xy(), b.xy())));
        self.closest_approach = gaps.chain(self.closest_approach).reduce(f64::min);
        self.setpoints = setpoints;
    }

    /// The share of judged samples that lay under κ footprints. `None` if there were none.
    pub fn coverage(&self) -> Option<f64> {
        (self.judged > 0).then(|| self.covered as f64 / self.judged as f64)
    }

    /// Of all footprints together, over time.
    pub fn mean_area(&self) -> f64 {
        self.area / self.ticks.max(1) as f64
    }
}
