//! The safety filter: it changes each desired velocity as far as is needed to make it safe. Only this stage
//! makes setpoints, and it knows no plan and no asset.
//!
//! Each setpoint has a stopping segment: the line along which it would brake to rest, of length v²/2a + v × period/2 at
//! the speed v and the acceleration limit a. The segments of drones in the air are kept ℓ apart, inside the fence and
//! within the altitude limits, of which the lower one is relaxed for a drone that sinks to the ground. A segment that
//! already breaks one of these bounds is kept from breaking it further.
//!
//! A safe step then always exists. Two segments that are ℓ + g apart have a strip of that width between them. In one
//! tick, each drone's new segment may use up g/2, so the segments stay ℓ apart whether one drone moves or both do. The
//! fence, the altitude limits and the limit on a setpoint's distance from its drone bound the new segment in the same
//! way. After a tick of full braking, the new segment is a part of the old one, which is within all those bounds. So
//! braking is always allowed, and any other step is taken only after it has been checked.
//!
//! The room's boxes add a third dimension. A setpoint has a horizontal and a vertical stopping segment, and it stays
//! `drone_radius` + `obstacle_clearance` from a box as long as one of the two stays that far from the box along its own
//! axes. A box is convex, so a line or a height separates it from that segment, and becomes one more bound for the new
//! segment. Braking keeps that bound as it keeps the others, and after the step the same segment is still far enough
//! from the box. So by induction, one of the two always is. The exception is a setpoint that is meant to sink onto the
//! surface below it: it may come near every box that is no higher than that surface. [`boxes`] has the details.
//!
//! A *restart* makes a setpoint jump towards its drone, and leaves it at rest. Its new segment is a single point, which
//! is checked against ℓ, the fence, the boxes and `altitude.max`, so the argument holds across a restart too. A restart
//! may go below `altitude.min`, and near the surface below, as a descent does. In three cases, a setpoint that was kept
//! from its drone would do more harm:
//!
//! - A drone's first setpoint is not checked.
//! - Nor is the setpoint of a drone that has not been launched, and that is low or is taken to stand on something.
//! - The setpoint of a released drone keeps ℓ, but follows its pilot to a box, and beyond the fence and `altitude.max`.
//!
//! In the terms of the literature, braking is the filter's backup policy, and the argument above shows recursive
//! feasibility. The strips are shared as in buffered Voronoi cells, but between segments instead of points.

mod boxes;
mod restart;
mod step;

use boxes::{Braking, Motion};
use multicover_solve::geometry::{Point, Segment, Vector, distance_squared};
use restart::Bounds;
use step::{Dynamics, SafeSet, safe_velocity};

use super::config::{Config, Position};
use super::drone::Drone;
use super::guidance::DesiredVelocity;
use super::room::Heights;
use super::setpoint::{Setpoint, Vector3};

/// Two setpoints may both move in a tick, so each may use up only half of the amount by which their distance exceeds
/// the separation.
const SHARE_OF_EACH: f64 = 0.5;
/// In metres. A setpoint that rounding alone has carried beyond the arena or an altitude limit is put back on that
/// limit. This is the error that rounding is assumed to add to a coordinate, however small the coordinate is.
const ABSOLUTE_ROUNDING: f64 = 1e-11;
/// A setpoint that rounding alone has carried beyond the arena or an altitude limit is put back on that limit. This is
/// the further error that rounding is assumed to add to a large coordinate, as a share of that coordinate.
const RELATIVE_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// In metres. If the paths along which two setpoints would brake to rest are nearer to each other than this, they count
/// as touching. The direction from one path to the other is then only a rounding error.
const MEETING: f64 = 1e-10;

/// A drone's setpoint, with the decelerations that it relies on to stop.
#[derive(Clone, Copy)]
struct SetpointState {
    setpoint: Setpoint,
    /// In m/s²: the horizontal deceleration that the setpoint relies on to stop in time. It equals the acceleration
    /// limit, unless that limit has been lowered and the setpoint still needs the former value.
    horizontal_braking: f64,
    /// In m/s²: the vertical deceleration that the setpoint relies on to stop in time. It equals the acceleration
    /// limit, unless that limit has been lowered and the setpoint still needs the former value.
    vertical_braking: f64,
}

/// Something that the other drones' setpoints must keep clear of. It is either the path along which a drone's setpoint
/// would brake to rest, or the position of a drone that may not be at its setpoint.
struct Neighbour {
    /// The drone that the neighbour belongs to.
    drone: usize,
    segment: Segment,
    /// The length of `segment`, which every other drone asks for.
    length: f64,
    /// Another setpoint may approach this neighbour until only the separation is left between them. This is the share
    /// of that approach that the setpoint may make in one tick.
    share: f64,
}

impl Neighbour {
    fn new(drone: usize, segment: Segment, share: f64) -> Self {
        Self { drone, segment, length: segment.length(), share }
    }

    /// Whether this neighbour may limit the next step of a setpoint at `position`, whose braking path is `length` long
    /// now, and extends at most `reach` after the step. This is a quick test that errs towards `true`.
    fn may_limit(&self, position: Point, length: f64, reach: f64, separation: f64) -> bool {
        let range = separation + self.length + length + reach / SHARE_OF_EACH;
        distance_squared(position, self.segment.start) <= range * range
    }
}

pub(super) struct Safety {
    /// For each drone, its setpoint. The entry is `None` until `start` has given the drone its first setpoint.
    states: Vec<Option<SetpointState>>,
}

impl Safety {
    pub fn new(drones: usize) -> Self {
        Self { states: vec![None; drones] }
    }

    pub fn setpoints(&self) -> impl Iterator<Item = Option<Setpoint>> {
        self.states.iter().map(|state| state.map(|state| state.setpoint))
    }

    /// For each drone, the farthest position at which its setpoint could come to rest if it began to brake now.
    #[cfg(test)]
    pub fn stops(&self, config: &Config) -> Vec<Option<Position>> {
        let stop = |state: SetpointState| state.segment(config).end.coords.push(state.stopping_z(config)).into();
        self.states.iter().map(|state| state.map(stop)).collect()
    }

    /// Gives a drone its first setpoint, at rest at `position`, and returns it. A drone that has a setpoint keeps it.
    pub fn start(&mut self, drone: usize, position: Position, config: &Config) -> Setpoint {
        self.states[drone].get_or_insert(SetpointState::at_rest(position, config)).setpoint
    }

    /// Restarts a drone's setpoint at `wanted` or, if that is not safe, at a safe place near it. Returns the new
    /// setpoint, or `None` if the setpoint stays as it is. This is the only way in which a setpoint can jump.
    pub fn restart(&mut self, index: usize, wanted: Position, drones: &[Drone], config: &Config) -> Option<Setpoint> {
        let (state, drone) = (self.states[index]?, &drones[index]);
        let stands = drone.is_parked_under(wanted, config);
        let is_fenced = !stands && !drone.is_released();
        let mut neighbours = if stands { Vec::new() } else { self.neighbours(drones, config) };
        neighbours.retain(|neighbour| neighbour.drone != index);
        let z = if is_fenced { wanted.z.min(config.ceiling().max(state.setpoint.position.z)) } else { wanted.z };
        let bounds = Bounds { braking: state.braking(config), z, is_fenced, neighbours, config };
        let place = bounds.place_for(wanted.xy())?;
        let restarted = SetpointState::at_rest(place.coords.push(z).into(), config);
        let is_a_change = restarted.setpoint != state.setpoint;
        is_a_change.then(|| self.states[index].insert(restarted).setpoint)
    }

    /// Advances every setpoint by one period. Each drone's step is safe whether the other drones take theirs or not.
    pub fn step(&mut self, drones: &[Drone], desired_velocities: &[DesiredVelocity], config: &Config) {
        let neighbours = self.neighbours(drones, config);
        for (index, state) in self.states.iter_mut().enumerate() {
            let Some(state) = state else { continue };
            let drone = &drones[index];
            let DesiredVelocity(wanted) = desired_velocities[index];
            let others = neighbours.iter().filter(|neighbour| neighbour.drone != index);
            let sideways = if drone.may_move_sideways() { wanted.xy() } else { Vector::zeros() };
            let may_follow = if wanted.z > 0.0 { drone.may_climb() } else { drone.may_sink() };
            let wanted = sideways.push(if may_follow { wanted.z } else { 0.0 });
            let mut safe_sets =
                [state.horizontal_safe_set(drone, others, config), state.vertical_safe_set(drone, config)];
            state.keep_from_boxes(&mut safe_sets, wanted, drone, config);
            let velocity = state.next_velocity(wanted, &safe_sets, config);
            state.advance(velocity, drone.floor(config), config);
        }
    }

    /// Whether a new setpoint at `position` would be at least the separation away from every drone in the air,
    /// including the path along which that drone's setpoint would brake to rest.
    pub fn has_room_at(&self, position: Position, drones: &[Drone], config: &Config) -> bool {
        let is_clear = |neighbour: &Neighbour| {
            Segment::at(position.xy()).offset_from(&neighbour.segment).norm() >= config.separation
        };
        self.neighbours(drones, config).iter().all(is_clear)
    }

    fn neighbours(&self, drones: &[Drone], config: &Config) -> Vec<Neighbour> {
        let mut neighbours = Vec::new();
        for (drone, state) in self.states.iter().enumerate() {
            if let Some(state) = state.filter(|_| !drones[drone].is_grounded()) {
                neighbours.push(Neighbour::new(drone, state.segment(config), SHARE_OF_EACH));
            }
            if let Some(pose) = drones[drone].position_if_off_setpoint() {
                neighbours.push(Neighbour::new(drone, Segment::at(pose), 1.0));
            }
        }
        neighbours
    }
}

impl SetpointState {
    fn at_rest(position: Position, config: &Config) -> Self {
        Self {
            setpoint: Setpoint::at_rest(position),
            horizontal_braking: config.horizontal_acceleration,
            vertical_braking: config.vertical_acceleration,
        }
    }

    fn segment(&self, config: &Config) -> Segment {
        let dynamics = Dynamics { acceleration: self.horizontal_braking, ..horizontal_limits(config) };
        dynamics.segment(self.setpoint.position.xy(), self.setpoint.velocity.xy())
    }

    /// The z at which the setpoint would come to rest if it braked now.
    fn stopping_z(&self, config: &Config) -> f64 {
        let dynamics = Dynamics { acceleration: self.vertical_braking, ..vertical_limits(config) };
        self.setpoint.position.z + dynamics.stopping(Vector::x() * self.setpoint.velocity.z).x
    }

    fn braking(&self, config: &Config) -> Braking {
        let vertical = Heights::between(self.setpoint.position.z, self.stopping_z(config));
        Braking { horizontal: self.segment(config), vertical }
    }

    /// The horizontal region in which the setpoint must be able to stop after the next tick: inside the arena, clear of
    /// the `neighbours`, and not too far from its own drone.
    fn horizontal_safe_set<'a>(
        &self,
        drone: &Drone,
        neighbours: impl Iterator<Item = &'a Neighbour>,
        config: &Config,
    ) -> SafeSet {
        let limits = horizontal_limits(config);
        let segment = self.segment(config);
        let velocity = self.setpoint.velocity.xy();
        let mut safe_set = SafeSet::around(limits.stopping(velocity));
        for (normal, distance) in config.arena.sides(segment.start) {
            safe_set.add_wall(normal, distance);
        }
        let separation = config.guarded_separation();
        let length = segment.length();
        let reach = limits.reach(velocity);
        for neighbour in
            neighbours.filter(|it| separation > 0.0 && it.may_limit(segment.start, length, reach, separation))
        {
            keep_clear(&mut safe_set, &segment, neighbour, separation);
        }
        if let Some(anchor) = drone.anchor() {
            safe_set.add_tracking_error_limit(anchor.xy() - segment.start, config.horizontal_tracking_error_limit());
        }
        safe_set
    }

    /// The heights within which the setpoint must be able to stop after the next tick: within the altitude limits, and
    /// not too far above or below its own drone. The lower limit is relaxed for a drone that sinks to the ground. The
    /// code for horizontal motion is reused, with the x axis standing for up.
    fn vertical_safe_set(&self, drone: &Drone, config: &Config) -> SafeSet {
        let limits = vertical_limits(config);
        let up = Vector::x();
        let z = self.setpoint.position.z;
        let velocity = up * self.setpoint.velocity.z;
        let mut safe_set = SafeSet::around(limits.stopping(velocity));
        safe_set.add_wall(up, z - drone.floor(config));
        safe_set.add_wall(-up, config.ceiling() - z);
        if let Some(anchor) = drone.anchor() {
            safe_set.add_tracking_error_limit(up * (anchor.z - z), config.vertical_tracking_error_limit());
        }
        safe_set
    }

    /// Narrows the horizontal and the vertical safe set, so that the setpoint keeps its distance from every box.
    fn keep_from_boxes(&self, safe_sets: &mut [SafeSet; 2], wanted: Vector3, drone: &Drone, config: &Config) {
        if config.room.obstacles().is_empty() {
            return;
        }
        let Setpoint { position, velocity, .. } = self.setpoint;
        let braking = self.braking(config);
        // A setpoint that presses its drone is below the surface, so the surface is looked for from the drone.
        let drone_z = drone.estimates().recent_z().map_or(position.z, |z| z.max(position.z));
        let landing_level = drone.task().is_sinking().then(|| braking.level_under(drone_z, config));
        let reach = horizontal_limits(config).reach(velocity.xy());
        let [horizontal, vertical] = safe_sets;
        Motion { braking, z: position.z, reach, velocity, wanted, landing_level }
            .add_walls(horizontal, vertical, config);
    }

    /// The setpoint's velocity for the next tick. It is near to `wanted`, but lets the setpoint still brake to rest
    /// within the horizontal and the vertical safe set.
    fn next_velocity(&mut self, wanted: Vector3, [horizontal, vertical]: &[SafeSet; 2], config: &Config) -> Vector3 {
        let velocity = self.setpoint.velocity;
        let limits = horizontal_limits(config);
        let sideways = next_velocity(velocity.xy(), wanted.xy(), &limits, horizontal, &mut self.horizontal_braking);
        let (up, limits) = (Vector::x(), vertical_limits(config));
        sideways.push(next_velocity(up * velocity.z, up * wanted.z, &limits, vertical, &mut self.vertical_braking).x)
    }

    fn advance(&mut self, velocity: Vector3, floor: f64, config: &Config) {
        let before = self.setpoint;
        let mut position = before.position + (before.velocity + velocity) * (config.period() / 2.0);
        undo_rounding(&mut position.x, before.position.x, config.arena.min.x, config.arena.max.x);
        undo_rounding(&mut position.y, before.position.y, config.arena.min.y, config.arena.max.y);
        undo_rounding(&mut position.z, before.position.z, floor, config.ceiling());
        self.setpoint = Setpoint { position, velocity, acceleration: (velocity - before.velocity) / config.period() };
    }
}

fn horizontal_limits(config: &Config) -> Dynamics {
    Dynamics { speed: config.horizontal_speed, acceleration: config.horizontal_acceleration, period: config.period() }
}

fn vertical_limits(config: &Config) -> Dynamics {
    Dynamics { speed: config.vertical_speed, acceleration: config.vertical_acceleration, period: config.period() }
}

/// A velocity for the next tick that is near to `wanted`, and from which the setpoint can still stop inside `safe_set`.
/// `braking` is the deceleration that the setpoint has relied on so far.
///
/// If the acceleration limit has been lowered, the setpoint needs more room to stop. So it brakes at the former rate
/// until it can stop inside `safe_set` at the new rate, and its speed is within the speed limit.
fn next_velocity(velocity: Vector, wanted: Vector, limits: &Dynamics, safe_set: &SafeSet, braking: &mut f64) -> Vector {
    if *braking > limits.acceleration && (safe_set.is_breached() || velocity.norm() > limits.speed) {
        return Dynamics { acceleration: *braking, ..*limits }.braked(velocity);
    }
    *braking = limits.acceleration;
    safe_velocity(velocity, wanted, limits, safe_set)
}

/// Adds a wall to `safe_set` that lets a setpoint use up only `neighbour.share` of its distance from `neighbour` beyond
/// `separation`. `segment` is the path along which the setpoint would brake to rest.
fn keep_clear(safe_set: &mut SafeSet, segment: &Segment, neighbour: &Neighbour, separation: f64) {
    let offset = segment.offset_from(&neighbour.segment);
    keep_beyond(safe_set, segment, offset, neighbour.share * (offset.norm() - separation).max(0.0));
}

/// Adds a wall (a half-plane) to `safe_set` that lets a setpoint come at most `spare` metres nearer to something
/// convex. `segment` is the path along which the setpoint would brake to rest, and `offset` is the shortest vector from
/// that thing to the path. The wall is at right angles to `offset`.
fn keep_beyond(safe_set: &mut SafeSet, segment: &Segment, offset: Vector, spare: f64) {
    // If the setpoint's braking path touches the neighbour, there is no direction that leads away from it. The wall
    // then keeps the setpoint from going beyond the end of that path.
    let Some(normal) = offset.try_normalize(MEETING).or((segment.start - segment.end).try_normalize(0.0)) else {
        return;
    };
    let behind = |point: Point| normal.dot(&(segment.start - point));
    safe_set.add_wall(normal, behind(segment.end).max(0.0) + spare);
}

/// Clamps `coordinate` to the range from `least` to `most`, but only if it is outside by no more than a rounding error.
/// If its previous value `before` was already outside the range, the range is widened to include that value.
fn undo_rounding(coordinate: &mut f64, before: f64, least: f64, most: f64) {
    let bounded = coordinate.clamp(least.min(before), most.max(before));
    if (bounded - *coordinate).abs() <= ABSOLUTE_ROUNDING + RELATIVE_ROUNDING * coordinate.abs() {
        *coordinate = bounded;
    }
}
