//! The part of a landing in which the drone hands over its robots, and flies to the place where it will descend.

use multicover_solve::geometry::{Point, distance};

use super::urgency::{FailsafeLevel, Setback, Urgency};
use super::{Situation, Traffic};
use crate::config::{Config, Position};
use crate::pads::Blocker;

/// In metres: a drone that is too low to fly to its pad still lands there if its setpoint is this near.
const NEAR_PAD: f64 = 0.1;
/// A setpoint is over its landing place once it is nearer than this many metres, and slower than this many metres a
/// second.
const OVER_SITE: f64 = 5e-4;
/// A drone flies to its pad only if it is at least this share of `altitude.min` above it.
const LOWEST_WAY_HOME: f64 = 0.25;
/// In seconds: the least time between two searches for a landing place for one drone.
const SEARCH_PERIOD: f64 = 1.0;
/// A handover is given up once the other drones have got no nearer to the robots for this many seconds.
const HANDOVER_PATIENCE: f64 = 5.0;
/// In metres: a handover advances each time that the other drones' footprints get this much nearer to the robots.
const HANDOVER_HEADWAY: f64 = 0.02;
/// In metres: if the footprints suddenly have this much farther to go, the plan has changed, and their headway is
/// measured from there.
const HANDOVER_SETBACK: f64 = 0.25;

/// The place to which a landing drone flies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub at: Point,
    /// The z of the surface there.
    pub ground: f64,
    /// Whether the drone must wait short of this place, because it is the drone's pad and something is there.
    pub is_taken: bool,
}

/// Watches whether other drones are coming to take over the robots that a returning drone still covers.
#[derive(Clone, Copy, Debug, Default)]
struct Handover {
    /// In metres: how far their footprints had to go when they last made headway.
    gap: Option<f64>,
    /// The seconds since then.
    stalled: f64,
}

impl Handover {
    fn update(&mut self, gap: Option<f64>, is_relief_climbing: bool, config: &Config) {
        let Some(gap) = gap else { return };
        let former = *self.gap.get_or_insert(gap);
        let has_advanced = gap < former - HANDOVER_HEADWAY || is_relief_climbing;
        if has_advanced || gap > former + HANDOVER_SETBACK {
            self.gap = Some(gap);
        }
        self.stalled = if has_advanced { 0.0 } else { self.stalled + config.period() };
    }

    fn is_given_up(&self) -> bool {
        self.stalled > HANDOVER_PATIENCE
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Approach {
    site: Option<Site>,
    /// What keeps the drone from landing at `site`.
    blocker: Option<Blocker>,
    handover: Handover,
    /// The seconds until the next search for a landing place is allowed.
    search_pause: f64,
    /// Whether the last search found a clear place.
    has_found_room: bool,
    /// In metres: how much longer the path to `site` is than the straight line, because of the boxes.
    detour: f64,
}

impl Approach {
    /// Runs one tick of the approach, and of the deadlines in `urgency`. Returns true once the drone may descend.
    pub fn advance(&mut self, urgency: &mut Urgency, situation: &Situation, traffic: &Traffic) -> bool {
        self.search_pause -= situation.config.period();
        self.detour = traffic.transit.detour;
        self.handover.update(traffic.transit.handover_gap, traffic.queue.any_climbs(), situation.config);
        match urgency.level() {
            FailsafeLevel::Relieve | FailsafeLevel::GoHome => self.go_home(urgency, situation, traffic),
            FailsafeLevel::LandNearby => self.land_nearby(urgency, situation, traffic),
            FailsafeLevel::SinkHere => self.sink_here(urgency, situation, traffic),
        }
    }

    fn go_home(&mut self, urgency: &mut Urgency, situation: &Situation, traffic: &Traffic) -> bool {
        let Traffic { around, queue, .. } = traffic;
        let config = situation.config;
        let Some(pad) = situation.home.pad() else {
            urgency.give_up(Setback::NoPad);
            return false;
        };
        let site = config.arena.clamp(pad.xy());
        let on_pad = Position::new(site.x, site.y, pad.z);
        let blocker = around.beneath_from(config.over_pad(on_pad)).or(around.overhead(site));
        let will_pass = matches!(blocker, Some(Blocker::Drone(other)) if queue.is_passing(other));
        let is_blocked = blocker.is_some() && !will_pass;
        let is_out_of_reach = reachable_pad(situation).is_none();
        let will_stay_blocked = matches!(blocker, Some(Blocker::Box(_)));
        if is_blocked && (will_stay_blocked || is_out_of_reach || is_too_low_to_wait(situation)) {
            urgency.give_up(Setback::PlaceTaken);
            return false;
        }
        if is_out_of_reach && distance(around.here(), site) > NEAR_PAD {
            urgency.give_up(Setback::TooLow);
            return false;
        }
        let is_in_a_queue = will_pass || traffic.transit.takes_turns || (blocker.is_none() && queue.any_descends());
        let is_handing_over = traffic.transit.handover_gap.is_some() && self.hands_over(urgency);
        let is_worth_waiting = is_handing_over || (is_in_a_queue && !urgency.is_hurried());
        let site = Site { at: site, ground: config.room.surface_under(on_pad), is_taken: blocker.is_some() };
        self.head_for(site, blocker, is_worth_waiting, urgency, situation)
            && is_straight_above(site, situation, traffic)
    }

    fn land_nearby(&mut self, urgency: &mut Urgency, situation: &Situation, traffic: &Traffic) -> bool {
        let Traffic { around, queue, .. } = traffic;
        let is_over_something = traffic.is_over_something(situation);
        if !is_over_something && urgency.take_impatience(situation.config) {
            // The drone gets no nearer to the place that was chosen, and the place below it will do.
            return true;
        }
        let mut site = self.site.filter(|_| urgency.has_way()).map(|site| site.at);
        let needs_search = site.is_none_or(|site| !around.is_clear(site));
        if needs_search && self.search_pause <= 0.0 && queue.take_search() {
            let pad = reachable_pad(situation).filter(|_| urgency.setback() == Some(Setback::PlaceTaken));
            let found = around.search(pad, site);
            self.has_found_room = around.beneath(found).is_none();
            self.search_pause = SEARCH_PERIOD;
            site = Some(found);
        }
        let Some(site) = site else { return false };
        // While there is a clear place, or will be one soon, a lack of headway is no reason to land on something.
        let room_will_come = !urgency.is_hurried() && around.neighbours().any(|other| queue.is_passing(other));
        let is_worth_waiting = is_over_something && (self.has_found_room || room_will_come);
        self.head_for(nearby_site(site, situation), around.beneath(site), is_worth_waiting, urgency, situation)
    }

    /// A drone at the last level descends where it is, unless a box is in the way. It then first moves just clear of
    /// it, or else towards its pad until it finds room.
    fn sink_here(&mut self, urgency: &mut Urgency, situation: &Situation, traffic: &Traffic) -> bool {
        let Traffic { around, queue, .. } = traffic;
        if around.fits_boxes(around.here()) {
            return true;
        }
        if self.search_pause <= 0.0 && queue.take_search() {
            self.search_pause = SEARCH_PERIOD;
            let place = around.nearest_between_boxes().or(reachable_pad(situation)).unwrap_or(around.here());
            self.head_for(nearby_site(place, situation), None, true, urgency, situation);
        }
        false
    }

    /// Makes `site` the drone's goal, and lets one tick of the deadlines pass. While `is_worth_waiting`, a lack of
    /// headway is not held against the drone. Returns whether the drone is over `site`, and nothing blocks it.
    fn head_for(
        &mut self,
        site: Site,
        blocker: Option<Blocker>,
        is_worth_waiting: bool,
        urgency: &mut Urgency,
        situation: &Situation,
    ) -> bool {
        let Some(setpoint) = situation.estimates.setpoint() else { return false };
        let is_new = self.site.is_none_or(|former| former.at != site.at);
        self.site = Some(site);
        self.blocker = blocker;
        let metres = distance(setpoint.position.xy(), site.at);
        urgency.note_way(metres, self.detour, is_new, blocker.is_some());
        let hindrance = if blocker.is_some() { Setback::PlaceTaken } else { Setback::NoHeadway };
        urgency.advance((!is_worth_waiting).then_some(hindrance), situation.config);
        let is_setpoint_there = metres < OVER_SITE && setpoint.velocity.xy().norm() < OVER_SITE;
        is_setpoint_there && has_followed(situation) && blocker.is_none()
    }

    pub fn site(&self) -> Option<Site> {
        self.site
    }

    pub fn blocker(&self) -> Option<Blocker> {
        self.blocker
    }

    /// Whether the drone keeps its robots covered until other drones are over them.
    pub fn hands_over(&self, urgency: &Urgency) -> bool {
        urgency.allows_handover() && !self.handover.is_given_up()
    }
}

/// The site at `place`, on the surface that lies there below the drone's height.
fn nearby_site(place: Point, situation: &Situation) -> Site {
    let Situation { estimates, config, .. } = situation;
    let z = estimates.location().map_or(f64::INFINITY, |at| at.z);
    Site { at: place, ground: config.room.surface_under(Position::new(place.x, place.y, z)), is_taken: false }
}

/// Whether no box lies between `site` and a drone that is over it, or too near the way down.
fn is_straight_above(site: Site, situation: &Situation, traffic: &Traffic) -> bool {
    nearby_site(site.at, situation).ground <= site.ground && traffic.around.fits_boxes(site.at)
}

/// Whether the drone is as near to its setpoint as it will get. That is assumed of a drone that is flown blind.
fn has_followed(situation: &Situation) -> bool {
    let estimates = situation.estimates;
    estimates.fix().is_none() || (estimates.error().has_arrived() && !estimates.headway().is_waiting())
}

/// Whether the drone's setpoint would stop so low that the drone must not hover there until its pad is free.
fn is_too_low_to_wait(situation: &Situation) -> bool {
    let Situation { estimates, config, .. } = situation;
    estimates.setpoint().is_some_and(|setpoint| config.is_low(setpoint.stop(config).z))
}

/// The drone's pad, if the drone is high enough to fly there.
fn reachable_pad(situation: &Situation) -> Option<Point> {
    let (pad, at) = situation.home.pad().zip(situation.estimates.location())?;
    let is_high_enough = at.z >= pad.z + LOWEST_WAY_HOME * situation.config.min_altitude;
    is_high_enough.then(|| situation.config.arena.clamp(pad.xy()))
}
