//! Checks the rules that docs/safety.md lists under "On every tick", such as the separation and the speed limits. A
//! rule that was already broken on the previous tick may stay broken, but the breach must not grow.
//!
//! A drone must keep the separation if it has really been seen in the air for a while, if its setpoint is in the air,
//! or if the fleet believes that it is in the air. So the fleet's belief that a drone is on the ground is not enough to
//! exempt that drone.
//!
//! A stopping segment is the line along which a setpoint would brake to rest. These checks take the segments from the
//! fleet, which does not weaken them: a segment begins at its setpoint, so if the segments never come too close, the
//! setpoints never do.

use multicover_solve::geometry::Segment;

use super::*;

/// The tolerance for rounding errors, in metres, m/s or m/s².
const ROUNDING: f64 = 1e-9;
/// Once a drone has been in the air, with its true position reported, for more than this many ticks in a row, the fleet
/// is expected to know that it is airborne. From then on, the drone must keep the separation, whatever the fleet
/// believes.
const TICKS_TO_LEARN: u32 = 20;

/// A setpoint, and the position at which it would come to rest if it braked.
#[derive(Clone, Copy)]
struct Motion {
    setpoint: Setpoint,
    stop: Position,
}

impl Motion {
    fn segment(&self) -> Segment {
        Segment { start: self.setpoint.position.xy(), end: self.stop.xy() }
    }

    /// The greater of `measure` at the setpoint and `measure` at the position where the setpoint would stop.
    fn worst(&self, measure: impl Fn(Position) -> f64) -> f64 {
        measure(self.setpoint.position).max(measure(self.stop))
    }
}

/// Checks after each tick that the setpoints keep their limits and their separation. It stores the state of the
/// previous tick for comparison.
pub(super) struct Judge {
    motions: Vec<Option<Motion>>,
    drones: Vec<Drone>,
    /// For each drone, the highest limits on horizontal and on vertical acceleration, in m/s², that have been in force
    /// since its setpoint was last at rest in that direction. The setpoint may still brake that hard after a limit has
    /// been lowered.
    former_limits: Vec<[f64; 2]>,
    /// For each drone, the number of ticks in a row in which it has been in the air and its true position was reported.
    ticks_seen_aloft: Vec<u32>,
}

fn motions(fleet: &Fleet) -> Vec<Option<Motion>> {
    let both = fleet.setpoints().zip(fleet.safety.stops(&fleet.config));
    both.map(|(setpoint, stop)| Some(Motion { setpoint: setpoint?, stop: stop? })).collect()
}

/// Whether the fleet takes the drone to stand, on the ground or on a bench, and has not launched it.
fn is_parked(drone: &Drone) -> bool {
    drone.is_grounded() || (drone.estimates().contact().is_supported() && !drone.mode().is_launched())
}

impl Judge {
    pub fn new(drones: usize) -> Self {
        Self {
            motions: vec![None; drones],
            drones: vec![Drone::new(None, &config(drones)); drones],
            former_limits: vec![[0.0; 2]; drones],
            ticks_seen_aloft: vec![0; drones],
        }
    }

    /// Returns for each drone whether it counts as airborne, and so must keep the separation.
    fn find_airborne(&mut self, fleet: &Fleet, aircraft: &[Aircraft], motions: &[Option<Motion>]) -> Vec<bool> {
        let config = &fleet.config;
        let is_high = |at: Position| at.z > config.ground_z + config.min_altitude / 2.0;
        let mut airborne = Vec::new();
        for (index, ticks) in self.ticks_seen_aloft.iter_mut().enumerate() {
            let is_seen_aloft = aircraft.get(index).is_some_and(|it| it.is_truly_reported() && is_high(it.pose));
            *ticks = if is_seen_aloft { *ticks + 1 } else { 0 };
            let is_sent_aloft = motions[index].is_some_and(|motion| is_high(motion.setpoint.position));
            airborne.push(*ticks > TICKS_TO_LEARN || is_sent_aloft || !fleet.roster.drones()[index].is_grounded());
        }
        airborne
    }

    /// Checks that no two setpoints in the air have come closer than the separation, even if they have jumped.
    fn check_separation_across_jumps(&self, fleet: &Fleet, now: &[Option<Motion>]) {
        let in_the_air = |index: usize| {
            let is_grounded = self.drones[index].is_grounded() || is_parked(&fleet.drones()[index]);
            self.motions[index].zip(now[index]).filter(|_| !is_grounded)
        };
        let moves: Vec<(Motion, Motion)> = (0..now.len()).filter_map(in_the_air).collect();
        for (index, (old, new)) in moves.iter().enumerate() {
            for (their_old, their_new) in &moves[..index] {
                let before = old.segment().offset_from(&their_old.segment()).norm();
                let after = new.segment().offset_from(&their_new.segment()).norm();
                assert!(after >= fleet.config.separation.min(before - ROUNDING), "two setpoints are {after} m apart");
            }
        }
    }

    /// Panics if the setpoints that the fleet has just computed break a rule that docs/safety.md lists under "On every
    /// tick".
    pub fn check(&mut self, fleet: &Fleet, aircraft: &[Aircraft]) {
        let (config, drones, now) = (&fleet.config, fleet.roster.drones(), motions(fleet));
        let airborne = self.find_airborne(fleet, aircraft, &now);
        self.check_separation_across_jumps(fleet, &now);
        // After a jump, the new setpoint is also stored as the previous one, so that the checks below do not take the
        // jump for a move that is too fast.
        for (index, new) in now.iter().enumerate().filter_map(|(index, new)| Some((index, (*new)?))) {
            let median = fleet.tracking.drones()[index].fix().map(|fix| fix.median);
            match self.motions[index] {
                Some(old) if is_jump(&old.setpoint, &new.setpoint, config) => {
                    check_jump(&old.setpoint, &new.setpoint, median.unwrap(), &drones[index], config);
                }
                Some(_) => continue,
                None if config.use_drone_poses => assert_eq!(Some(new.setpoint), median.map(Setpoint::at_rest)),
                None => continue,
            }
            self.motions[index] = Some(new);
        }
        for (index, (drone, new)) in drones.iter().zip(&now).enumerate() {
            let former = self.drones[index];
            if former.is_grounded() && drone.task() == Task::Climb {
                let others = (0..drones.len())
                    .filter(|&other| other != index && self.drones[other].task().is_steered() && airborne[other]);
                for theirs in others.filter_map(|other| self.motions[other]) {
                    let gap = new.unwrap().segment().offset_from(&theirs.segment()).norm();
                    assert!(gap >= config.separation, "drone {index} took off under another drone");
                }
            }
        }
        let moves =
            || self.motions.iter().zip(&now).enumerate().filter_map(|(i, (old, new))| Some((i, (*old)?, (*new)?)));
        for (index, old, new) in moves() {
            check_dynamics(&old.setpoint, &new.setpoint, &mut self.former_limits[index], config);
            check_bounds(&old, &new, &drones[index], config);
            let [before, after] = [old, new].map(|motion| motion.setpoint.velocity);
            assert!(
                !drones[index].is_grounded()
                    || (after.xy().norm() <= before.xy().norm() && after.z <= before.z.max(0.0))
            );
            check_lead(&old, &new, &drones[index], self.former_limits[index], config);
            let keeps_clear = |was: Segment, is: Segment| {
                let before = old.segment().offset_from(&was).norm();
                new.segment().offset_from(&is).norm() >= config.separation.min(before - ROUNDING)
            };
            for (other, their_old, their_new) in
                moves().filter(|&(other, ..)| other != index && airborne[other] && airborne[index])
            {
                assert!(
                    keeps_clear(their_old.segment(), their_new.segment()),
                    "drone {index} came too close to drone {other}"
                );
                assert!(
                    keeps_clear(their_old.segment(), their_old.segment()),
                    "drone {index} came too close to the previous setpoint of drone {other}"
                );
                let off_setpoint = drones[other].pose().filter(|_| {
                    drones[other].phase() != Phase::Refused
                        && (!drones[other].task().is_steered() || drones[other].is_lagging())
                });
                let off_setpoint = off_setpoint.map(|pose| Segment::at(pose.xy()));
                assert!(
                    off_setpoint.is_none_or(|pose| keeps_clear(pose, pose)),
                    "drone {index} came too close to the pose of drone {other}"
                );
            }
        }
        self.motions = now;
        self.drones = drones.to_vec();
    }
}

/// Whether the new setpoint does not follow from the old one by a step with constant acceleration.
fn is_jump(old: &Setpoint, new: &Setpoint, config: &Config) -> bool {
    let moved = new.position - old.position - (old.velocity + new.velocity) * config.period() / 2.0;
    moved.norm() >= ROUNDING || (new.velocity - old.velocity - new.acceleration * config.period()).norm() >= ROUNDING
}

/// Checks that a setpoint has jumped only towards its drone, which is at `pose`, or downwards, and is at rest. Only a
/// drone that stands or is released can draw its setpoint out of the arena or above `altitude.max`.
fn check_jump(old: &Setpoint, new: &Setpoint, pose: Position, drone: &Drone, config: &Config) {
    assert_eq!(*new, Setpoint::at_rest(new.position));
    assert!(distance(new.position.xy(), pose.xy()) <= distance(old.position.xy(), pose.xy()));
    assert!(new.position.z <= old.position.z.max(pose.z));
    if !is_parked(drone) && !drone.is_released() {
        assert!(new.position.z <= old.position.z.max(config.ceiling()));
        assert!(new.position.xy() == old.position.xy() || config.arena.contains(new.position.xy()));
    }
}

/// Checks that the new velocity and acceleration keep their limits. After a limit has been lowered,
/// a setpoint may be too fast while it slows down, and may brake as hard as `former_limits` allow.
fn check_dynamics(old: &Setpoint, new: &Setpoint, former_limits: &mut [f64; 2], config: &Config) {
    let period = config.period();
    let axes = [
        (Vector3::new(1.0, 1.0, 0.0), config.horizontal_speed, config.horizontal_acceleration),
        (Vector3::z(), config.vertical_speed, config.vertical_acceleration),
    ];
    for ((axis, speed, limit), former) in axes.into_iter().zip(former_limits) {
        let [before, after] = [old, new].map(|setpoint| setpoint.velocity.component_mul(&axis));
        *former = if before.norm() == 0.0 { limit } else { former.max(limit) };
        let change = (after - before).norm();
        let only_brakes = change <= before.norm() - after.norm() + ROUNDING;
        assert!(
            change <= period * if only_brakes { *former } else { limit } + ROUNDING,
            "the setpoint breaks the acceleration limit: {new:?}"
        );
        assert!(
            after.norm() <= speed.max(before.norm() - limit * period + ROUNDING),
            "the setpoint breaks the speed limit: {new:?}"
        );
    }
}

/// Checks that the setpoint, and the position where it would stop if it braked now, are inside the arena and the
/// altitude limits, or no farther outside than on the previous tick. A setpoint that sinks towards the ground may go
/// below `altitude.min`, down to the z that `Drone::floor` gives.
fn check_bounds(old: &Motion, new: &Motion, drone: &Drone, config: &Config) {
    let Rect { min, max } = config.arena;
    let floor = if drone.task().is_sinking() { drone.floor(config) } else { config.floor() };
    let least = Position::new(min.x, min.y, floor);
    let most = Position::new(max.x, max.y, config.ceiling());
    for axis in 0..3 {
        let sides: [&dyn Fn(Position) -> f64; 2] = [&|at| least[axis] - at[axis], &|at| at[axis] - most[axis]];
        for beyond in sides {
            assert!(new.worst(beyond) <= old.worst(beyond).max(0.0) + ROUNDING, "out of bounds on axis {axis}");
            assert!(beyond(new.setpoint.position) <= old.worst(beyond).max(0.0) || old.worst(beyond) > ROUNDING);
        }
    }
}

/// Checks that the setpoint does not run too far ahead of its drone, or at least no farther than on the previous tick.
/// The limit is the distance that the speed limit allows in `max_lag` seconds, and at least 0.5 m. It also applies to
/// the position where the setpoint would stop if it braked now. A drone without a fresh pose is not checked at all.
///
/// Also checks that the setpoint of a drone near the ground only brakes in the horizontal direction, unless the drone
/// is flying to the place where it will land.
fn check_lead(old: &Motion, new: &Motion, drone: &Drone, former_limits: [f64; 2], config: &Config) {
    let mut before_step = *drone;
    before_step.note_step(Some(old.setpoint));
    let Some((pose, anchor)) = drone.pose().zip(before_step.anchor()) else { return };
    let horizontal = |at: Position| distance(at.xy(), anchor.xy());
    let vertical = |at: Position| (at.z - anchor.z).abs();
    let lead = |speed: f64| (speed * config.max_lag).max(0.5);
    // After an acceleration limit has been lowered, the distance from the drone is not checked until the setpoint has
    // come to rest in that direction. The setpoint needs a longer way to brake, and so may stop farther from its drone
    // than `lead` allows.
    if former_limits == [config.horizontal_acceleration, config.vertical_acceleration] {
        assert!(new.worst(horizontal) <= old.worst(horizontal).max(lead(config.horizontal_speed)) + ROUNDING);
        assert!(new.worst(vertical) <= old.worst(vertical).max(lead(config.vertical_speed)) + ROUNDING);
    }
    if pose.z - config.ground_z < config.min_altitude / 2.0 && drone.task() != Task::GoHome {
        let braked = old.setpoint.velocity.xy().norm() - config.horizontal_acceleration * config.period();
        assert!(
            new.setpoint.velocity.xy().norm() <= braked.max(0.0) + ROUNDING,
            "the setpoint moved sideways while its drone was near the ground"
        );
    }
}
