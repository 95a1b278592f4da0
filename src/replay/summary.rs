//! Measures a replay twice: for drones that are exactly on their setpoints, and for simulated drones that trail their
//! setpoints by `controller_lag`. A sample is one recorded position of one asset.

use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use multicover_fleet::{Config, Fleet, Position, Setpoint};
use multicover_solve::geometry::{Disk, distance};
use multicover_solve::{Asset, is_covered};

use super::ReplayEvent;
use super::limit::Limit;
use super::timeline::{Timeline, Verdict};
use crate::aircraft::Aircraft;
use crate::files::samples::Sample;

/// A replay checks whether an asset is covered only once that asset has been in view for this many seconds, because no
/// drone can already be where a new asset appears.
pub(crate) const GRACE: f64 = 3.0;
/// A replay's "margin to spare" says how far inside their footprints the assets stayed. This share of the checked
/// positions, those that lay least far inside, is left out of that figure, so that a few outliers do not decide it.
const WORST_SHARE: f64 = 0.01;

/// Measures how well a set of drones covered the assets, and how close those drones came to each other. A replay keeps
/// one score for drones that are exactly on their setpoints, and one for simulated drones that trail their setpoints.
#[derive(Default)]
pub(crate) struct Score {
    /// The positions and the footprints of the flying drones, as of the last tick.
    positions: Vec<Position>,
    footprints: Vec<Disk>,
    judged: u64,
    covered: u64,
    /// The least horizontal distance between any two drones so far, in metres. `None` until at least two drones have
    /// flown at the same time.
    pub closest_approach: Option<f64>,
    /// The least distance between the tip of a rotor and a box so far, in metres. `None` if there is no box.
    pub closest_obstacle: Option<f64>,
}

impl Score {
    /// Moves the drones to these positions, and returns the least horizontal distance between any two of them.
    fn place(&mut self, positions: &[Option<Position>], config: &Config) -> Option<f64> {
        self.positions = positions.iter().flatten().copied().collect();
        self.footprints = self.positions.iter().map(|&position| config.beam().footprint(position)).collect();
        let to_boxes =
            self.positions.iter().flat_map(|&at| config.room.obstacles().iter().map(move |it| it.distance_to(at)));
        let from_rotors = to_boxes.map(|metres| metres - config.drone_radius());
        self.closest_obstacle = self.closest_obstacle.into_iter().chain(from_rotors).reduce(f64::min);
        let centres: Vec<_> = self.footprints.iter().map(Disk::centre).collect();
        let gaps = centres.iter().enumerate().flat_map(|(i, &a)| centres[..i].iter().map(move |&b| distance(a, b)));
        let least = gaps.reduce(f64::min);
        self.closest_approach = self.closest_approach.into_iter().chain(least).reduce(f64::min);
        least
    }

    /// The footprints of the drones that no box shades `asset` from.
    fn in_sight_of(&self, asset: &Asset, config: &Config) -> impl Iterator<Item = Disk> {
        let beams = self.positions.iter().zip(&self.footprints);
        beams.filter(|&(&from, _)| !config.is_shaded(from, asset.position())).map(|(_, &footprint)| footprint)
    }

    fn judge(&mut self, asset: &Asset, config: &Config) -> bool {
        let covered = is_covered(asset, self.in_sight_of(asset, config));
        self.judged += 1;
        self.covered += u64::from(covered);
        covered
    }

    /// How far the asset lies outside the κ-th nearest footprint, in metres. The result is negative if the asset lies
    /// inside κ footprints, and `None` if fewer than κ drones have a line of sight to it.
    fn miss(&self, asset: &Asset, config: &Config) -> Option<f64> {
        let mut misses: Vec<f64> = self.in_sight_of(asset, config).map(|disk| disk.gap(asset.position())).collect();
        let rank = usize::from(asset.kappa.saturating_sub(1));
        (rank < misses.len()).then(|| *misses.select_nth_unstable_by(rank, f64::total_cmp).1)
    }

    /// Of the asset positions that were passed to `judge`, the share that lay in at least κ footprints. `None` if no
    /// position was passed.
    pub fn coverage(&self) -> Option<f64> {
        (self.judged > 0).then(|| self.covered as f64 / self.judged as f64)
    }
}

/// The latest period in which the recording has shown an asset inside the arena without a gap longer than
/// `asset_timeout`. Both ends are in seconds since the start of the recording.
struct Stay {
    since: f64,
    last_seen: f64,
}

#[derive(Default)]
pub(crate) struct Summary {
    stays: HashMap<Arc<str>, Stay>,
    pub exact: Score,
    pub lagging: Score,
    setpoints: Vec<Option<Position>>,
    aircraft: Vec<Option<Aircraft>>,
    /// The number of ticks in which any drone flew.
    ticks: u64,
    /// The total area of the setpoints' footprints, in m², summed over all ticks.
    area: f64,
    /// How many recorded asset positions the replay has been through so far, whether or not they were checked for
    /// cover.
    samples: usize,
    /// How many of the recorded asset positions no camera saw, for example because a drone was in the way.
    unseen: usize,
    /// How many of the recorded asset positions lay outside the asset area.
    outside: usize,
    /// How many of the recorded positions inside the asset area were of assets with κ = 0, which need no cover.
    unwanted: usize,
    /// How many of the recorded asset positions were not checked for cover only because their asset had been in view
    /// for less than `GRACE` seconds.
    new: usize,
    /// For each asset position that was checked for cover, how many metres it lay inside κ footprints. The value is
    /// negative if it was not covered. The footprints are those of drones that trail their setpoints by
    /// `controller_lag`. `finish` reduces the list to `spare_margin` and `least_spare_margin`.
    depths: Vec<f32>,
    pub spare_margin: Option<f64>,
    pub least_spare_margin: Option<f64>,
    /// For how many seconds the plan was partial, split up by the limit that kept the plan from meeting the demand.
    pub partial: BTreeMap<Limit, f64>,
    /// The highest altitude of any setpoint, in metres above `ground_z`.
    pub highest_altitude: Option<f64>,
    /// A running hash of every setpoint's position. `fingerprint` uses it to tell whether two replays flew alike.
    hasher: DefaultHasher,
    /// The length of the path of each drone's setpoint, summed over all drones, in metres.
    pub distance_flown: f64,
    /// The record from which the HTML report draws the flight. It shows drones that trail their setpoints by
    /// `controller_lag`. `None` if no report shows this replay.
    pub timeline: Option<Timeline>,
}

impl Summary {
    pub fn new(timeline: Option<Timeline>) -> Self {
        Self { timeline, ..Self::default() }
    }

    pub fn observe(&mut self, event: &ReplayEvent, fleet: &Fleet) {
        match *event {
            ReplayEvent::Samples(time, samples, unseen) => {
                self.samples += samples.len();
                self.unseen += unseen;
                for sample in samples {
                    self.judge(time, sample, fleet);
                }
            }
            ReplayEvent::Tick(time) => self.measure(time, fleet),
        }
    }

    /// Notes that the asset was seen at `time`, and returns how many seconds it has been in view.
    fn extend_stay(&mut self, time: f64, id: &Arc<str>, timeout: f64) -> f64 {
        let stay = self.stays.entry(id.clone()).or_insert(Stay { since: time, last_seen: time });
        if time - stay.last_seen > timeout {
            stay.since = time;
        }
        stay.last_seen = time;
        time - stay.since
    }

    fn judge(&mut self, time: f64, sample: &Sample, fleet: &Fleet) {
        let asset = Asset::new(sample.position.x, sample.position.y, fleet.kappa(&sample.id));
        let verdict = if !fleet.config().asset_area().contains(sample.position) {
            self.outside += 1;
            Verdict::Outside
        } else if self.extend_stay(time, &sample.id, fleet.config().asset_timeout) < GRACE && asset.kappa > 0 {
            self.new += 1;
            Verdict::Unjudged
        } else if asset.kappa == 0 {
            self.unwanted += 1;
            Verdict::Unjudged
        } else {
            self.exact.judge(&asset, fleet.config());
            let miss = self.lagging.miss(&asset, fleet.config());
            self.depths.push(-miss.unwrap_or(f64::INFINITY) as f32);
            if self.lagging.judge(&asset, fleet.config()) { Verdict::Covered } else { Verdict::Short(miss) }
        };
        if let Some(timeline) = &mut self.timeline {
            timeline.add_sample(time, &sample.id, asset, verdict);
        }
    }

    fn measure(&mut self, time: f64, fleet: &Fleet) {
        let config = fleet.config();
        let setpoints: Vec<_> = fleet.setpoints().map(|setpoint| setpoint.map(|it| it.position)).collect();
        let steps = setpoints.iter().zip(&self.setpoints).filter_map(|(now, before)| now.zip(*before));
        self.distance_flown += steps.map(|(now, before)| (now - before).norm()).sum::<f64>();
        for position in setpoints.iter().flatten() {
            let altitude = position.z - config.ground_z;
            self.highest_altitude = Some(self.highest_altitude.map_or(altitude, |highest| highest.max(altitude)));
            <[f64; 3]>::from(*position).map(f64::to_bits).hash(&mut self.hasher);
        }
        if let Some(limit) = fleet.plan().and_then(|plan| Limit::binding(plan)) {
            *self.partial.entry(limit).or_default() += config.period();
        }
        self.exact.place(&setpoints, config);
        self.ticks += u64::from(!self.exact.footprints.is_empty());
        self.area += self.exact.footprints.iter().map(Disk::area).sum::<f64>();

        let flown = if config.controller_lag > 0.0 { self.fly(&setpoints, config) } else { setpoints.clone() };
        let least_distance = self.lagging.place(&flown, config);
        if let Some(timeline) = &mut self.timeline {
            timeline.add_tick(time, &flown, least_distance, config);
        }
        self.setpoints = setpoints;
    }

    /// Advances the simulated drones, which trail their setpoints, by one tick. Then gives each drone its new setpoint
    /// as a bare position, with zero velocity and acceleration. Returns where the drones are.
    fn fly(&mut self, setpoints: &[Option<Position>], config: &Config) -> Vec<Option<Position>> {
        self.aircraft.resize(setpoints.len(), None);
        let fly = |(aircraft, setpoint): (&mut Option<Aircraft>, &Option<Position>)| {
            let aircraft = aircraft.get_or_insert(Aircraft::parked((*setpoint)?));
            aircraft.fly(config.period(), config);
            aircraft.setpoint = setpoint.map(Setpoint::at_rest);
            Some(aircraft.position)
        };
        self.aircraft.iter_mut().zip(setpoints).map(fly).collect()
    }

    /// Computes `spare_margin` and `least_spare_margin`, which say how far inside their footprints the assets stayed.
    /// Call this once, when the replay has ended.
    pub fn finish(&mut self) {
        let mut depths = std::mem::take(&mut self.depths);
        depths.sort_unstable_by(f32::total_cmp);
        let depth = |share: f64| depths.get((share * depths.len() as f64) as usize).map(|&depth| f64::from(depth));
        self.spare_margin = depth(WORST_SHARE).filter(|depth| depth.is_finite());
        self.least_spare_margin = depth(0.0).filter(|depth| depth.is_finite());
    }

    fn share(&self, samples: usize) -> f64 {
        samples as f64 / self.samples.max(1) as f64
    }

    pub fn unseen(&self) -> f64 {
        self.share(self.unseen)
    }

    pub fn outside(&self) -> f64 {
        self.share(self.outside)
    }

    pub fn ignored(&self) -> f64 {
        self.share(self.outside + self.unwanted)
    }

    pub fn too_new(&self) -> f64 {
        self.share(self.new)
    }

    pub fn partial_time(&self) -> f64 {
        self.partial.values().fold(0.0, |sum, seconds| sum + seconds)
    }

    /// A value for telling whether two replays flew alike. It is equal if they had the same setpoints, checked equally
    /// many asset positions for cover, and found equally many of those covered.
    pub fn fingerprint(&self) -> [u64; 3] {
        [self.hasher.finish(), self.lagging.judged, self.lagging.covered]
    }

    /// The total area of the setpoints' footprints, in m², averaged over the flight.
    pub fn mean_area(&self) -> f64 {
        self.area / self.ticks.max(1) as f64
    }
}
