//! Leads one drone along its path through the room, one straight leg after the other.
//!
//! The drone turns to the next leg as soon as that leg is free both from its setpoint and from where it really is. So a
//! drone that trails its setpoint cuts no corner.

use multicover_solve::geometry::{Point, Segment, distance};

use crate::config::{Config, Position};
use crate::drone::Drone;
use crate::room::{Airspace, Heights, Obstacle, Roadmap, Search, Trip, Waypoint, path_length};

/// In metres: the path is searched for anew once its goal has moved this far.
const GOAL_DRIFT: f64 = 0.5;
/// In seconds: the pause after a search that has found no way, and after one that has.
const PAUSE_WITHOUT_WAY: f64 = 1.0;
const PAUSE_AFTER_SEARCH: f64 = 0.25;
/// In metres: a drone that must climb or sink before it can go on waits this far from the zone that is in its way.
const STAND_OFF: f64 = 0.1;
/// In metres: a drone that must get past a box before it can climb or sink to its goal aims this far beyond that goal.
const OVERRUN: f64 = 0.05;
/// In metres: the greatest depth to which a setpoint can have slid into a zone without needing to leave it.
const SLID_IN: f64 = 0.03;
/// In metres: a drone that has come to rest this near to its setpoint is not waited for at a corner.
const NEAR_SETPOINT: f64 = 0.2;

/// Where a drone is going.
#[derive(Clone, Copy)]
pub(super) struct Destination {
    pub position: Position,
    /// Whether the drone must be that high, to see over a box. Otherwise it flies only as high as its assets need.
    pub is_lifted: bool,
}

/// What a drone may do during this tick.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    /// The point that the drone flies straight towards.
    pub to: Point,
    /// The heights to which the drone may climb or sink on its way there.
    pub heights: Heights,
    /// Whether the drone is leaving a zone, which comes before covering its assets.
    pub is_exit: bool,
    /// In metres: how much longer the drone's path is than the straight line to its destination. A climb or a descent
    /// that the drone must wait for counts as the level flight that takes as long.
    pub detour: f64,
}

impl Leg {
    /// The leg to `to` in a room without boxes.
    pub fn unhindered(to: Point) -> Self {
        Self { to, heights: Heights::ALL, is_exit: false, detour: 0.0 }
    }
}

/// One drone, and the free space around it, during one tick.
pub(super) struct Flyer<'a> {
    /// Where the drone's setpoint is.
    at: Position,
    /// Where the drone itself is, unless it is near enough to its setpoint to be left out of account.
    body: Option<Position>,
    /// The heights at which the drone may fly.
    limits: Heights,
    may_climb: bool,
    airspace: &'a Airspace,
    /// The space that the drone itself must stay in. It is larger than `airspace`, to allow for small errors.
    for_body: &'a Airspace,
}

impl<'a> Flyer<'a> {
    pub fn new(drone: &Drone, at: Position, [airspace, for_body]: [&'a Airspace; 2], config: &Config) -> Self {
        let highest = if drone.may_climb() { config.ceiling() } else { at.z };
        let limits = Heights { lowest: drone.floor(config).min(highest), highest };
        // A zone is a little larger than the space that the safety filter forbids, above all at its corners. A setpoint
        // that has only slid into that extra space is led on as if it were on the zone's edge.
        let is_too_near = |obstacle: &Obstacle| obstacle.distance_to(at) < config.obstacle_distance();
        let has_slid_in = !airspace.is_free(at) && !config.room.obstacles().iter().any(is_too_near);
        let at = if has_slid_in {
            airspace.nearest_free(at, limits).filter(|edge| (edge - at).norm() < SLID_IN).unwrap_or(at)
        } else {
            at
        };
        let estimates = drone.estimates();
        let has_arrived = estimates.error().has_arrived() && estimates.unexplained_error().norm() < NEAR_SETPOINT;
        Self {
            at,
            body: drone.anchor().filter(|_| !has_arrived),
            limits,
            may_climb: drone.may_climb(),
            airspace,
            for_body,
        }
    }

    /// The heights at which the setpoint can fly straight to `waypoint`, if it can get to them where it is.
    fn heights_to(&self, waypoint: Waypoint) -> Option<Heights> {
        let here = self.airspace.free_heights(Segment::at(self.at.xy()), self.at.z)?;
        let way = Segment { start: self.at.xy(), end: waypoint.at };
        let free = self.airspace.free_heights(way, waypoint.z).filter(|_| here.contains(waypoint.z))?;
        free.shared_with(self.limits).and(Some(free))
    }

    /// Whether both the setpoint and the drone itself can fly straight to `waypoint`.
    fn can_turn_to(&self, waypoint: Waypoint) -> bool {
        let is_free_from = |body: Position| {
            self.for_body.free_heights(Segment { start: body.xy(), end: waypoint.at }, waypoint.z).is_some()
        };
        self.heights_to(waypoint).is_some() && self.body.is_none_or(is_free_from)
    }

    /// Whether a drone that has flown to `goal` at the height `z` can then climb or sink to it.
    fn can_finish(&self, goal: Position, z: f64) -> bool {
        self.airspace.free_heights(Segment::at(goal.xy()), goal.z).is_some_and(|free| free.contains(z))
    }

    /// The farthest point on the way to `to` that the drone may fly to before it has got to the heights `free`.
    fn advance_towards(&self, to: Point, free: Heights) -> Point {
        let way = Segment { start: self.at.xy(), end: to };
        let to_come = |z: f64| Heights::between(z, free.clamp(z));
        let for_setpoint = self.airspace.first_zone(way, to_come(self.at.z));
        let for_body = self.body.and_then(|body| self.for_body.first_zone(way, to_come(body.z)));
        // A zone that the way begins in is over or under the drone already, and is no reason to stop.
        let shares = for_setpoint.into_iter().chain(for_body).map(|(_, share)| share).filter(|&share| share > 0.0);
        match shares.reduce(f64::min) {
            Some(share) => way.start.lerp(&way.end, (share - STAND_OFF / way.length()).max(0.0)),
            None => to,
        }
    }

    /// A point a little beyond `end`, if the drone can fly there and then climb or sink to `z`. Otherwise `end` itself.
    /// A goal often lies right at a zone's edge, which a setpoint that heads for it would take long to get past.
    fn just_beyond(&self, end: Waypoint, z: f64) -> Point {
        let onwards = (end.at - self.at.xy()).try_normalize(0.0).unwrap_or_default();
        let beyond = Waypoint { at: self.airspace.arena().clamp(end.at + onwards * OVERRUN), z: end.z };
        let is_open = self.heights_to(beyond).is_some() && self.can_finish(beyond.at.coords.push(z).into(), end.z);
        if is_open { beyond.at } else { end.at }
    }

    /// A leg that leads nowhere, and keeps the setpoint out of the zones above and below it.
    fn staying(&self) -> Leg {
        let free = self.airspace.free_heights(Segment::at(self.at.xy()), self.at.z);
        let heights = free.and_then(|free| free.comfortable(self.limits));
        let heights = heights.map_or(Heights::between(self.at.z, self.at.z), |it| it.extended_to(self.at.z));
        Leg { heights, ..Leg::unhindered(self.at.xy()) }
    }

    /// The leg that leaves the zone which the setpoint is in. Returns `None` if it is in none.
    pub fn exit(&self) -> Option<Leg> {
        if self.airspace.is_free(self.at) {
            return None;
        }
        let exit = self.airspace.exit(self.at, self.limits).unwrap_or(self.at);
        Some(Leg { to: exit.xy(), heights: Heights::between(exit.z, exit.z), is_exit: true, detour: 0.0 })
    }
}

/// One drone's path through the room.
#[derive(Clone, Default)]
pub(super) struct Passage {
    /// The waypoints in reverse order: the goal comes first, and the next waypoint last.
    waypoints: Vec<Waypoint>,
    /// The goal for which the path was searched.
    searched_for: Point,
    /// The seconds until the next search is allowed.
    pause: f64,
    /// The index of a box that is in the way, if the last search has found no path.
    barrier: Option<usize>,
}

impl Passage {
    /// The index of a box that keeps the drone from its goal, if no path leads there.
    pub fn barrier(&self) -> Option<usize> {
        self.barrier
    }

    /// Whether a search has found no path on this tick.
    pub fn has_just_failed(&self) -> bool {
        self.barrier.is_some() && self.pause == PAUSE_WITHOUT_WAY
    }

    /// Whether the drone cannot fly straight to its goal.
    pub fn bends(&self) -> bool {
        self.waypoints.len() > 1
    }

    /// The leg that takes the drone towards `destination` during this tick.
    pub fn leg(&mut self, flyer: &Flyer, destination: Destination, roadmap: &mut Roadmap, config: &Config) -> Leg {
        self.pause -= config.period();
        let wanted = destination.position;
        let goal = Position::new(wanted.x, wanted.y, flyer.limits.clamp(wanted.z));
        let goal = flyer.airspace.nearest_free(goal, flyer.limits).unwrap_or(goal);
        if !self.follow(flyer, goal) && self.pause <= 0.0 {
            self.search(flyer, goal, roadmap, config);
        }
        let next = self.waypoints.last().and_then(|&next| Some((next, flyer.heights_to(next)?)));
        let Some((next, free)) = next else { return flyer.staying() };
        let comfortable = free.comfortable(flyer.limits).unwrap_or(free);
        let heights = if self.bends() {
            self.prepare_for_later_legs(flyer, comfortable, config)
        } else if !free.contains(goal.z) {
            comfortable
        } else if destination.is_lifted {
            Heights { lowest: goal.z, ..comfortable.extended_to(goal.z) }
        } else {
            comfortable.extended_to(goal.z)
        };
        let height_to_gain = (free.clamp(flyer.at.z) - flyer.at.z).abs();
        let detour = path_length(flyer.at.xy(), &self.waypoints) - distance(flyer.at.xy(), goal.xy());
        let detour = detour.max(0.0) + height_to_gain * config.horizontal_speed / config.vertical_speed;
        let must_change_layer = !self.bends() && !free.contains(goal.z);
        let to = if must_change_layer { flyer.just_beyond(next, goal.z) } else { next.at };
        Leg { to: flyer.advance_towards(to, free), heights, is_exit: false, detour }
    }

    /// The part of `heights` from which the drone can get to the height of its next leg by the time that it turns. A
    /// drone that may not climb also keeps the greatest height that it will need.
    fn prepare_for_later_legs(&self, flyer: &Flyer, mut heights: Heights, config: &Config) -> Heights {
        if !flyer.may_climb {
            heights.lowest = heights.clamp(self.waypoints.iter().map(|waypoint| waypoint.z).fold(f64::MIN, f64::max));
        }
        let [.., after, corner] = self.waypoints[..] else { return heights };
        let free = flyer.airspace.free_heights(Segment { start: corner.at, end: after.at }, after.z);
        let Some(later) = free.and_then(|free| free.comfortable(flyer.limits)) else { return heights };
        let change = distance(flyer.at.xy(), corner.at) / config.horizontal_speed * config.vertical_speed;
        Heights::between(heights.clamp(later.lowest - change), heights.clamp(later.highest + change))
    }

    /// Moves the path's end to `goal`, and drops the waypoints that are no longer needed. Returns whether the path is
    /// still good.
    fn follow(&mut self, flyer: &Flyer, goal: Position) -> bool {
        let former_z = self.waypoints.first().map(|end| end.z);
        let ends = [goal.z, flyer.at.z].into_iter().chain(former_z.filter(|_| self.waypoints.len() <= 2));
        let mut ends = ends.map(|z| Waypoint { at: goal.xy(), z }).filter(|end| flyer.can_finish(goal, end.z));
        let is_open =
            |end: &Waypoint| if self.bends() { flyer.can_turn_to(*end) } else { flyer.heights_to(*end).is_some() };
        if let Some(end) = ends.find(is_open) {
            self.waypoints = vec![end];
            self.barrier = None;
            return true;
        }
        while self.waypoints.len() > 2 && flyer.can_turn_to(self.waypoints[self.waypoints.len() - 2]) {
            self.waypoints.pop();
        }
        let [end, corner, ..] = self.waypoints[..] else { return false };
        let last_leg = Segment { start: corner.at, end: goal.xy() };
        let still_ends = flyer.airspace.free_heights(last_leg, end.z).is_some() && flyer.can_finish(goal, end.z);
        let is_on_path = self.waypoints.last().is_some_and(|&next| flyer.heights_to(next).is_some());
        still_ends && is_on_path && distance(self.searched_for, goal.xy()) < GOAL_DRIFT
    }

    fn search(&mut self, flyer: &Flyer, goal: Position, roadmap: &mut Roadmap, config: &Config) {
        // A drone that may not climb can be inside a zone, low over the top of its box. Its path begins beside the
        // zone.
        let start = roadmap.airspace().nearest_free(flyer.at, flyer.limits).unwrap_or(flyer.at);
        let trip = Trip { start, goal, limits: flyer.limits };
        let search = if flyer.may_climb { Roadmap::search } else { Roadmap::search_without_climb };
        match search(roadmap, &trip, config) {
            Search::Found(mut waypoints) => {
                waypoints.extend((start != flyer.at).then_some(Waypoint { at: start.xy(), z: start.z }));
                *self = Self { waypoints, searched_for: goal.xy(), pause: PAUSE_AFTER_SEARCH, barrier: None };
            }
            Search::NoWay => {
                let way = Segment { start: flyer.at.xy(), end: goal.xy() };
                let barrier = flyer.airspace.first_zone(way, Heights::between(flyer.at.z, goal.z));
                *self = Self { pause: PAUSE_WITHOUT_WAY, barrier: barrier.map(|(index, _)| index), ..Self::default() };
            }
            Search::Postponed => {}
        }
    }
}
