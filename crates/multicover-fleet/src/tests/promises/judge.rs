//! Checks the numbered promises of docs/safety.md against the simulated drones' true positions. The checks allow for
//! the exceptions that docs/safety.md lists.

use std::collections::VecDeque;

use super::super::*;
use super::separation::Separation;
use super::world::{LAND_BELOW, Vehicle, World};

/// The seconds that the safety checks give the node to react to a change, before they apply again. Such a change is a
/// disturbance of a drone (for example by a gust or a hand), a gap in its poses, the end of its order to fly, a move of
/// a robot, or the node's own start.
const NOTICE: f64 = 2.5;
/// The seconds that the node may take to notice a robot under a descending drone. A landing too near a robot is a
/// failure only if the robot had stopped at least this long before the drone sank below the height `HOP`.
const REACTION: f64 = 0.2;
/// In seconds: a drone that is pushed aside less than this long before it sinks below the height `HOP` cannot be kept
/// off whatever it is pushed onto.
const TIME_TO_DODGE: f64 = 1.0;
/// The seconds after the final `~/land` within which every drone that the node can land must be on the ground. Before
/// that call, the test also waits at most this long for hands, pilots and failsafes to stop moving drones.
pub(super) const TIME_TO_LAND: f64 = 80.0;
/// The seconds within which a drone must be on the ground once its battery is critical, which means below half of
/// `battery.land_below`. They count only while the node can land the drone, and start again if something such as a gust
/// or a hand disturbs the drone.
const TIME_FOR_CRITICAL: f64 = 60.0;
/// The tolerance, in metres, on how far a setpoint may rise without an order, and on how near to a robot or to another
/// drone a drone may land. It allows for noise and for a controller's lag.
const SLACK: f64 = 0.06;
/// The allowance for overshoot in the check that a drone does not drift away. A drone that is simulated with mass may
/// fly past its goal by this share of the distance that it had to fly.
const OVERSHOOT: f64 = 0.3;
/// The height in metres above which the checks count a drone as airborne. The node cannot tell a drone that has never
/// been higher than this from a drone that stands.
pub(super) const HOP: f64 = 0.25;
/// In seconds: a drone that is down again this soon after lifting off was told to land before the node could know that
/// it flew. It comes down where it stood, whatever has driven there.
const HOP_TIME: f64 = 2.0;

/// The status rests on the last pose that reached the node. Even with delay and lost messages, that pose is at most
/// this many steps of the simulation old.
const POSE_AGE: usize = 12;
/// A pose is off by at most this many times the tracker's noise, along each axis.
const NOISE_BOUND: f64 = 5.0;
/// In metres: how far from a robot that has come to rest the node may estimate it, besides the noise.
const ROBOT_ERROR: f64 = 0.02;

/// The outcome of a check. An error says what went wrong.
pub(super) type Verdict = Result<(), String>;

/// Returns `Ok` if `is_kept` is true. Otherwise, returns an error that names the broken promise by its `number` in
/// docs/safety.md, names the drone, and ends with the text that `breach` returns.
fn promise(number: u8, is_kept: bool, drone: usize, breach: impl FnOnce() -> String) -> Verdict {
    if is_kept { Ok(()) } else { Err(format!("promise {number}: d{drone} {}", breach())) }
}

fn is_parked(phase: Phase) -> bool {
    matches!(phase, Phase::Standby | Phase::Spare)
}

/// What the safety checks remember about one drone from one step to the next. Times are in seconds of virtual time.
#[derive(Clone, Copy, Default)]
struct Record {
    /// This serves the check that a standing drone does not lift off unasked. It is the time since which the drone has
    /// stood on the ground without an order to fly, while its controller would follow a setpoint. It stays `None` for
    /// the first `NOTICE` seconds after the node starts or restarts.
    parked_since: Option<f64>,
    /// This tells a landing, whose place is checked, from the end of a small hop. It is the drone's greatest height
    /// above the floor or the bench under it, in metres. It is reset to 0 while the drone stands or is on standby, and
    /// while the node restarts.
    highest: f64,
    /// The last time at which the drone was still high enough to avoid a robot, which means more than `HOP` metres
    /// above the floor. A landing near a robot that has moved since then is not a failure.
    high_at: f64,
    /// The last time at which the drone stood.
    stood_at: f64,
    /// The drone's phase on the previous tick.
    phase: Phase,
    /// This serves the check that a setpoint does not rise unasked. While the drone has no order to fly and is
    /// undisturbed, it holds the time at which that began, and the lowest z of the drone's setpoint since then. The
    /// first `NOTICE` seconds do not count towards the lowest z, because a setpoint that was climbing has to brake
    /// first.
    unordered: Option<(f64, f64)>,
    /// This serves the check that a drone does not drift away. It holds the horizontal position from which the drift is
    /// measured, and how many metres the drone may drift. Both are set anew whenever the drone's setpoint moves
    /// sideways, the drone is disturbed, or the drone is on the floor.
    left_at: (Point, f64),
    /// The time since which the drone has flown undisturbed, and under the node's control, on a critical battery. A
    /// battery is critical below half of `battery.land_below`.
    critical_since: Option<f64>,
}

pub(super) struct Judge {
    records: Vec<Record>,
    separation: Separation,
    /// The true positions of all drones in the last `POSE_AGE` steps.
    places: VecDeque<Vec<Position>>,
}

/// Whether the node can be expected to know where the drone is: more than `NOTICE` seconds have passed since the node
/// started, since the drone was last disturbed, and since the last gap in the drone's poses ended.
pub(super) fn is_known(vehicle: &Vehicle, world: &World) -> bool {
    world.now > vehicle.disturbed_at.max(vehicle.unseen_until).max(world.started_at) + NOTICE
}

/// Whether the node is responsible for landing the drone: the drone follows its setpoint, has no pilot, and is neither
/// absent nor refused.
pub(super) fn can_be_landed(drone: usize, world: &World) -> bool {
    let vehicle = &world.vehicles[drone];
    let is_steerable = !matches!(world.phase(drone), Phase::Absent | Phase::Refused);
    vehicle.body.follows() && !vehicle.has_pilot && is_steerable
}

/// Whether the drone stands on the ground, and the node either knows that or has no way to know it.
pub(super) fn is_down(drone: usize, world: &World) -> bool {
    let vehicle = &world.vehicles[drone];
    // The node cannot tell a drone that touches a bench before its descent begins from a drone that does not obey.
    let is_stuck_on_bench = world.phase(drone) == Phase::Stuck && vehicle.body.ground() > 0.0;
    vehicle.body.stands()
        && (is_parked(world.phase(drone)) || vehicle.unseen_until == f64::INFINITY || is_stuck_on_bench)
}

impl Judge {
    pub fn new(world: &World) -> Self {
        let record = Record { left_at: (Point::origin(), f64::INFINITY), ..Record::default() };
        Self { records: vec![record; world.vehicles.len()], separation: Separation::default(), places: VecDeque::new() }
    }

    pub fn check(&mut self, world: &World) -> Verdict {
        for (drone, record) in self.records.iter_mut().enumerate() {
            record.nothing_rises_unasked(drone, world)?;
            record.what_stands_stays_down(drone, world)?;
            record.feedback_is_bounded(drone, world)?;
            record.landed_means_on_the_ground(drone, world)?;
            record.nothing_is_landed_on(drone, world)?;
            record.a_critical_battery_lands_in_time(drone, world)?;
            no_single_message_decides(drone, world)?;
            let body = &world.vehicles[drone].body;
            if body.place.z > HOP {
                record.high_at = world.now;
            }
            if body.stands() {
                record.stood_at = world.now;
            }
            record.highest = if body.stands() || world.now < world.started_at || world.phase(drone) == Phase::Standby {
                0.0
            } else {
                record.highest.max(body.place.z - body.ground())
            };
            record.phase = world.phase(drone);
        }
        self.places.truncate(POSE_AGE - 1);
        self.places.push_front(world.vehicles.iter().map(|vehicle| vehicle.body.place).collect());
        self.separation.check(world)
    }

    /// Checks promise 7 of docs/safety.md: if the node reports that a robot is covered, then the drones' true positions
    /// cover that robot, or did so a moment ago. The check is skipped if a drone's poses have lately been missing or
    /// too high, and leaves out robots that have lately moved.
    pub fn the_status_is_true(&self, world: &World) -> Verdict {
        let is_seen = |vehicle: &Vehicle| world.now > vehicle.unseen_until.max(vehicle.too_high_until) + NOTICE;
        if !world.vehicles.iter().all(is_seen) {
            return Ok(());
        }
        let health = world.node.fleet.health(world.now);
        // The noise in a drone's x, y and z, and in the robot's position, can all widen the reported footprint.
        let tolerance = ROBOT_ERROR + 2.0 * NOISE_BOUND * world.setup.noise;
        for (believed, cover) in health.assets.iter().zip(health.coverage(world.config())) {
            let robot = world.robots.iter().find(|robot| *robot.id == *believed.id).unwrap();
            let is_over =
                |place: Position| distance(place.xy(), robot.place) < place.z * world.config().slope + tolerance;
            for (drone, _) in cover.drones.into_iter().filter(|_| world.now > robot.moved_at + NOTICE) {
                let covers = self.places.iter().any(|places| is_over(places[drone]));
                promise(7, covers, drone, || format!("is said to cover {}, but does not", robot.id))?;
            }
        }
        Ok(())
    }
}

impl Record {
    /// Checks promise 1 of docs/safety.md: while a drone has no order to fly, its setpoint does not rise to pull it
    /// upwards.
    fn nothing_rises_unasked(&mut self, drone: usize, world: &World) -> Verdict {
        let vehicle = &world.vehicles[drone];
        let body = &vehicle.body;
        let Some(setpoint) = body.setpoint.filter(|_| !vehicle.is_ordered_to_fly && is_known(vehicle, world)) else {
            self.unordered = None;
            return Ok(());
        };
        let (since, lowest) = self.unordered.get_or_insert((world.now, setpoint.z));
        // A setpoint that was climbing has to brake first, so its lowest z counts only after `NOTICE` seconds.
        *lowest = if world.now < *since + NOTICE { setpoint.z } else { lowest.min(setpoint.z) };
        let lowest = *lowest;
        let leads_up = setpoint.z > lowest.max(body.place.z) + SLACK;
        promise(1, !leads_up, drone, || format!("had its setpoint raised from z = {lowest:.2} to {:.2}", setpoint.z))
    }

    /// Checks promise 1 of docs/safety.md: a drone that has stood for a second without an order to fly does not leave
    /// the ground.
    fn what_stands_stays_down(&mut self, drone: usize, world: &World) -> Verdict {
        let vehicle = &world.vehicles[drone];
        let is_parked = !vehicle.is_ordered_to_fly && vehicle.body.follows() && world.now > world.started_at + NOTICE;
        let has_stood = self.parked_since.is_some_and(|since| world.now > since + 1.0);
        self.parked_since = (is_parked && vehicle.body.stands()).then(|| self.parked_since.unwrap_or(world.now));
        promise(1, !(is_parked && has_stood) || vehicle.body.stands(), drone, || "left the ground".into())
    }

    /// Checks promise 2 of docs/safety.md: if a drone's controller settles at a constant offset from its setpoint, the
    /// drone drifts by at most twice that offset. The drone first moves by the offset, and moves as far again when the
    /// node puts the setpoint onto it. If the offset changes, the drone may move by the new offset once more. The check
    /// adds a tolerance of 0.3 m, and an allowance for overshoot if the drone has mass.
    fn feedback_is_bounded(&mut self, drone: usize, world: &World) -> Verdict {
        let vehicle = &world.vehicles[drone];
        let (at, error) = (vehicle.body.place.xy(), vehicle.body.error.xy().norm());
        let Some(setpoint) = world.node.fleet.drones()[drone].setpoint() else {
            self.left_at.1 = f64::INFINITY;
            return Ok(());
        };
        if setpoint.velocity.xy().norm() > 0.0 || vehicle.disturbed_at >= world.now - 0.1 || vehicle.body.place.z < 0.05
        {
            let overshoot = if vehicle.body.airframe.is_some() { OVERSHOOT } else { 0.0 };
            let way = distance(at, setpoint.position.xy()) + f64::from(vehicle.errors.min(2) + 1) * error;
            self.left_at = (at, way * (1.0 + overshoot) + 0.3);
        }
        let (from, allowed) = self.left_at;
        promise(2, distance(at, from) <= allowed, drone, || format!("has drifted {:.2} m", distance(at, from)))
    }

    /// Checks promise 3 of docs/safety.md: a drone that the node reports as landed is on the ground, provided that it
    /// follows its setpoint and has not lately been disturbed or unseen. Also checks that a drone which stops following
    /// its setpoint in an undisturbed flight is not put in the phase `standby` or `spare`.
    fn landed_means_on_the_ground(&self, drone: usize, world: &World) -> Verdict {
        let vehicle = &world.vehicles[drone];
        let has_landed = !is_parked(self.phase) && is_parked(world.phase(drone));
        let has_landed = has_landed && world.node.fleet.drones()[drone].reason() == Reason::Landed;
        let height = vehicle.body.place.z - vehicle.body.ground();
        let has_obeyed_for_a_while = vehicle.body.follows() && vehicle.body.pause < -NOTICE;
        let is_judged = has_landed && has_obeyed_for_a_while && is_known(vehicle, world);
        promise(3, !is_judged || height < 0.02, drone, || format!("has landed {height:.2} m above the ground"))?;
        let is_taken_for_parked = vehicle.has_gone_deaf_at_work && is_parked(world.phase(drone));
        promise(3, !is_taken_for_parked, drone, || {
            format!("counts as parked, but has stopped obeying and hovers at {height:.2} m")
        })
    }

    /// Checks promise 4 of docs/safety.md: a drone lands clear of the robots and of the other drones. A robot counts
    /// only if it stopped moving while the drone was still high enough to avoid it.
    fn nothing_is_landed_on(&self, drone: usize, world: &World) -> Verdict {
        let vehicle = &world.vehicles[drone];
        let was_a_hop = self.highest < HOP || world.now < self.stood_at + HOP_TIME;
        let was_pushed_too_late = vehicle.disturbed_at > self.high_at - TIME_TO_DODGE;
        if was_a_hop || was_pushed_too_late || !vehicle.body.stands() || !is_known(vehicle, world) || vehicle.has_pilot
        {
            return Ok(());
        }
        let (at, radius) = (vehicle.body.place.xy(), world.config().drone_radius());
        for robot in
            world.robots.iter().filter(|robot| robot.moved_at < self.high_at - REACTION && vehicle.body.ground() == 0.0)
        {
            let gap = distance(robot.place, at);
            promise(4, gap > radius + world.config().margin - SLACK, drone, || {
                format!("is {gap:.2} m from {}", robot.id)
            })?;
        }
        for (other, theirs) in world.vehicles.iter().enumerate() {
            let gap = distance(theirs.body.place.xy(), at);
            let counts = other != drone && is_known(theirs, world) && theirs.body.stands();
            promise(4, !counts || gap > 2.0 * radius - SLACK, drone, || format!("is {gap:.2} m from d{other}"))?;
        }
        Ok(())
    }

    /// Checks promise 5 of docs/safety.md: a drone whose battery is critical, which means below half of
    /// `battery.land_below`, is on the ground within `TIME_FOR_CRITICAL` seconds. That time starts again whenever the
    /// drone is disturbed, or the node cannot land it.
    fn a_critical_battery_lands_in_time(&mut self, drone: usize, world: &World) -> Verdict {
        let vehicle = &world.vehicles[drone];
        let is_critical = vehicle.battery.is_some_and(|level| level < LAND_BELOW / 2.0);
        let is_due = is_critical && can_be_landed(drone, world) && !vehicle.body.stands();
        self.critical_since = is_due.then(|| self.critical_since.unwrap_or(world.now).max(vehicle.disturbed_at));
        let is_late = self.critical_since.is_some_and(|since| world.now > since + TIME_FOR_CRITICAL);
        promise(5, !is_late, drone, || "still flies on a critical battery".into())
    }
}

/// Checks promise 6 of docs/safety.md, that one wrong message decides nothing. A drone may be `silent` only if, in the
/// last `NOTICE` seconds, it was disturbed, its poses were missing, or the node started. It may be `released` only if
/// it has a pilot, or if it has an order to fly and one of those things has just happened. A drone that has an order to
/// fly may come down only if its battery has really failed, it is impaired, or a spare may have replaced it.
fn no_single_message_decides(drone: usize, world: &World) -> Verdict {
    let vehicle = &world.vehicles[drone];
    let phase = world.phase(drone);
    let is_unfounded = match phase {
        Phase::Silent => is_known(vehicle, world),
        Phase::Released => !vehicle.has_pilot && (!vehicle.is_ordered_to_fly || is_known(vehicle, world)),
        Phase::Returning | Phase::Landing => {
            let may_be_stuck = vehicle.disturbed_at.is_finite() || vehicle.is_impaired();
            vehicle.is_ordered_to_fly && !vehicle.has_had_battery_fault && !may_be_stuck && !world.setup.has_spare
        }
        _ => false,
    };
    promise(6, !is_unfounded, drone, || format!("is {} for no reason", phase.name()))
}
