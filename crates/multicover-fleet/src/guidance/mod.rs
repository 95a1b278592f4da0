//! Guidance: it chooses a desired velocity for each drone, which takes the drone to its target and keeps its
//! assets covered on the way.
//!
//! On each tick, [`handover`] says which assets each drone must keep covering. Each drone's [`navigator`] then finds
//! the horizontal velocity that the drone would fly alone, and [`traffic`] changes those velocities so that the drones
//! make way for each other. Last, each drone gets the climb or descent that its footprint needs.

mod forecast;
mod handover;
mod navigator;
mod progress;
mod pursuit;
mod route;
mod sidestep;
mod traffic;

use handover::{AssetsToCover, Available};
use multicover_solve::geometry::{Disk, Point, Vector, distance};
use navigator::Navigator;
use progress::Progress;
use pursuit::{Pursuit, Steering};
use sidestep::{Sidestep, SidestepSearch, Sidestepper};
use traffic::Traveller;

use super::config::Config;
use super::drone::Drone;
use super::estimation::Link;
use super::planning::FleetPlan;
use super::setpoint::Vector3;
use super::supervisor::{FailsafeLevel, Mode, Task};

/// In seconds: how long a drone at `altitude.max` holds back from its target to keep an asset covered until another
/// drone takes the asset over. After that, the drone flies on and leaves the asset behind.
const PATIENCE: f64 = 3.0;
/// A take-off aims higher than it must get, by this share of `altitude.min`. Otherwise the setpoint would slow down and
/// only creep up to the required height.
const TAKE_OFF_EXCESS: f64 = 0.2;
/// In metres: a drone that is at least this high proves to fly, and stops, well before a probe takes it to the ground.
const ROOM_TO_PROBE: f64 = 0.45;
/// In seconds: how long a real drone is assumed to need to settle on its setpoint after the setpoint has accelerated at
/// the limit. Other drones give it extra room, which shrinks to nothing over that time.
const SETTLING_TIME: f64 = 2.0;
/// In multiples of the separation. A drone makes way for others even at the cost of uncovering its assets when it is
/// within this distance of a drone that may not be at its setpoint, or of the place where a drone must land urgently.
const THREAT: f64 = 1.5;
/// In multiples of the separation: how far from its landing place a returning drone waits until that place is free. A
/// drone that is already nearer waits where it is.
const HOLDING_DISTANCE: f64 = 2.5;
/// When two drones must make way for each other, each is pushed aside in inverse proportion to the distance that it has
/// left to fly, among other factors. This share of the separation is added to that distance, to prevent a division by
/// zero. The distance is zero for a drone that has arrived, has nowhere to fly to, or is giving way to break a
/// deadlock.
const LEAST_INSISTENCE: f64 = 0.05;
/// When two drones must make way for each other, the drone that has farther left to fly is pushed aside less. For a
/// drone that must land urgently (`FailsafeLevel::LandNearby`), this many times the separation is added to that
/// distance, so that a drone in less of a hurry hardly pushes it aside at all.
const RIGHT_OF_WAY: f64 = 100.0;

/// The velocity that a setpoint should have one tick from now. It may still be changed to keep the separation and the
/// other limits. Zero asks the setpoint to brake.
#[derive(Clone, Copy, Default)]
pub(super) struct DesiredVelocity(pub Vector3);

pub(super) struct GuidanceOutput {
    pub desired_velocities: Vec<DesiredVelocity>,
    /// Whether other drones block a drone's way and no detour was found, so that the targets should be assigned to the
    /// drones anew.
    pub reassign: bool,
    /// For each drone that still covers assets which the plan gives to other drones: how many metres the footprints of
    /// those drones have yet to go, in all.
    pub handover_gaps: Vec<Option<f64>>,
}

/// What is remembered about one drone from tick to tick in order to steer it.
#[derive(Clone, Default)]
struct DroneMemory {
    progress: Progress,
    /// The seconds for which the drone's setpoint has stood still.
    rested: f64,
    /// From 0 to 1: how hard the setpoint has lately accelerated. A real drone overshoots after a hard acceleration, so
    /// other drones give it extra room. The value is the recent peak of (horizontal acceleration / its limit)², and
    /// fades linearly, from 1 to 0 in [`SETTLING_TIME`] seconds.
    recent_effort: f64,
    /// The seconds for which the drone has waited at `altitude.max` for another drone to take its assets over.
    waited: f64,
    sidestep: Option<Sidestep>,
}

/// A drone that the node steers during this tick, with where it is going.
struct Guided<'a> {
    drone: usize,
    navigator: Navigator<'a>,
    /// The point that the drone flies to. `None` if the drone has no target and no landing site to fly to, or may not
    /// move sideways.
    goal: Option<Point>,
    /// The horizontal velocity that the drone would head for if no other drone were in its way.
    alone: Vector,
}

pub(super) struct Guidance {
    memories: Vec<DroneMemory>,
    /// Only one drone in each tick may search for a move aside that lets a camera see a hidden asset, so the drones
    /// take turns. This is the lowest index of a drone that may search on the next tick.
    turn: usize,
}

/// Where a drone that is returning to land is headed, as the smallest footprint at that point. The point is its landing
/// place, or a point short of it while that place is not free. Returns `None` if the drone is not returning, or has no
/// landing place.
fn home(drone: &Drone, config: &Config) -> Option<Disk> {
    let at = drone.setpoint().filter(|_| drone.task() == Task::GoHome)?.position.xy();
    let site = drone.site()?;
    let short_by = if site.is_taken { HOLDING_DISTANCE * config.separation } else { 0.0 };
    Some(Disk::at(site.at + (at - site.at).cap_magnitude(short_by), config.min_radius()))
}

/// The point halfway between a drone and its setpoint, if the drone is seen more than the separation away from that
/// setpoint. The drone flies through this point if it suddenly obeys again.
fn middle_of_way_back(drone: &Drone, config: &Config) -> Option<Point> {
    let at = drone.position_if_off_setpoint().filter(|_| drone.link() == Link::Fresh)?;
    let setpoint = drone.setpoint()?.position.xy();
    (distance(at, setpoint) > config.separation).then(|| nalgebra::center(&at, &setpoint))
}

fn lands_urgently(drone: &Drone) -> bool {
    drone.failsafe_level() == Some(FailsafeLevel::LandNearby)
}

/// Whether the drone at `at` must get out of the way even if that uncovers its assets. It must if it is near another
/// drone that may not be at its setpoint, and so cannot be relied on to keep its distance. It also must if it is near
/// the place where another drone has to land urgently.
fn is_threatened(drone: usize, at: Point, drones: &[Drone], config: &Config) -> bool {
    let threats = |other: &Drone| {
        let site = other.site().filter(|_| lands_urgently(other)).map(|site| site.at);
        [other.position_if_off_setpoint(), site].into_iter().flatten()
    };
    let others = drones.iter().enumerate().filter(|&(other, _)| other != drone);
    others.flat_map(|(_, other)| threats(other)).any(|place| distance(place, at) < THREAT * config.separation)
}

/// Whether a probed drone has little room to sink before it would come down on a robot or on another drone.
fn is_low_over_something(drone: &Drone) -> bool {
    let is_low = drone.pose().is_some_and(|pose| pose.z < drone.estimates().ground() + ROOM_TO_PROBE);
    is_low && drone.mode().landing().is_some_and(|landing| landing.is_probed_over_something())
}

/// The desired velocity of a drone that has no target or landing place to fly to, or may not move sideways. Such a
/// drone only makes way for others (with the horizontal velocity `granted`), takes off, descends, or returns to within
/// the altitude limits.
fn desired_velocity_without_goal(
    navigator: &Navigator,
    drone: &Drone,
    granted: Vector,
    config: &Config,
) -> DesiredVelocity {
    let steering = if granted == Vector::zeros() { Steering::BRAKE } else { navigator.steer(granted) };
    let top = if let Mode::TakingOff(climb) = drone.mode() { climb.top(drone.home(), config) } else { f64::MIN };
    let climb = match drone.task() {
        Task::Probe if is_low_over_something(drone) => navigator.creep_down(),
        Task::Probe => navigator.descend(drone.pose().map_or(0.0, |pose| navigator.z() - pose.z)),
        Task::Descend => {
            let touch_down_z = drone.location().map_or(config.ground_z, |at| drone.home().touch_down_z(at, config));
            // The drone is bound for its setpoint's height less its sag, even if the setpoint stops now.
            let bound_for = navigator.z() - drone.estimates().error().sag();
            navigator.descend(drone.pose().map_or(bound_for, |pose| pose.z.min(bound_for)) - touch_down_z)
        }
        Task::Climb if navigator.z() < top => navigator.climb_to(top + TAKE_OFF_EXCESS * config.min_altitude),
        _ if navigator.is_within_altitudes() => 0.0,
        _ => navigator.climb_to(navigator.z()),
    };
    DesiredVelocity(steering.next.push(climb))
}

impl Guidance {
    pub fn new(drones: usize) -> Self {
        Self { memories: vec![DroneMemory::default(); drones], turn: 0 }
    }

    /// Chooses every drone's desired velocity for this tick. Without a `plan`, the drones that cover assets brake, and
    /// move only as far as the limits and the other drones require.
    pub fn desired_velocities(
        &mut self,
        now: f64,
        drones: &[Drone],
        plan: Option<&FleetPlan>,
        config: &Config,
    ) -> GuidanceOutput {
        let assets_to_cover = self.assets_to_cover(now, drones, plan, config);
        let sidesteps = plan.map(|plan| SidestepSearch::new(&plan.snapshot, drones, self.turn, config));
        let all_guided: Vec<Guided> = (0..drones.len())
            .filter_map(|index| {
                self.guided(index, &drones[index], plan, sidesteps.as_ref(), &assets_to_cover[index], config)
            })
            .collect();
        self.turn = sidesteps.map_or(0, |sidesteps| sidesteps.next_turn());
        // A drone that is probed on the ground is in nobody's way.
        let (grounded, all_guided): (Vec<_>, Vec<_>) =
            all_guided.into_iter().partition(|it| drones[it.drone].is_grounded());
        let mut travellers = self.travellers(&all_guided, drones, config);
        traffic::make_way(&mut travellers, &Pursuit::horizontal(config), config);
        let mut desired_velocities = vec![DesiredVelocity::default(); drones.len()];
        for guided in &grounded {
            desired_velocities[guided.drone] =
                self.desired_velocity(guided, &drones[guided.drone], Vector::zeros(), config);
        }
        for (guided, traveller) in all_guided.iter().zip(&travellers) {
            // A drone makes way for others only as fast as it can while its assets stay covered. The exception is a
            // drone near another drone that may be off its setpoint, or near the place of an urgent landing.
            let must_move = is_threatened(guided.drone, traveller.at, drones, config);
            let granted = if must_move {
                traveller.wanted
            } else {
                guided.navigator.farthest_covering(guided.alone, traveller.wanted)
            };
            desired_velocities[guided.drone] = self.desired_velocity(guided, &drones[guided.drone], granted, config);
        }
        let gap = |to_cover: &AssetsToCover| to_cover.keeps_others.then_some(to_cover.handover_gap);
        let handover_gaps = assets_to_cover.iter().map(gap).collect();
        GuidanceOutput {
            desired_velocities,
            reassign: self.review_progress(&all_guided, &travellers, config),
            handover_gaps,
        }
    }

    /// For each drone, the assets that it must cover on this tick.
    fn assets_to_cover(
        &mut self,
        now: f64,
        drones: &[Drone],
        plan: Option<&FleetPlan>,
        config: &Config,
    ) -> Vec<AssetsToCover> {
        let available = |(drone, memory): (&Drone, &mut DroneMemory)| {
            let setpoint = drone.setpoint().filter(|_| drone.may_move_sideways() && drone.hands_over())?;
            memory.rested = if setpoint.is_at_rest() { memory.rested + config.period() } else { 0.0 };
            // Once a setpoint has stood still for `max_lag`, its drone counts as having arrived, even if it is a little
            // off. Its pose is then ignored, so that other drones do not keep covering its assets while they wait for
            // an error that will never go away.
            let is_on_its_way = memory.rested < config.max_lag || drone.is_lagging();
            let actual = drone.pose().filter(|_| is_on_its_way).map(|pose| config.beam().footprint(pose));
            Some(Available { setpoint, actual, home: home(drone, config) })
        };
        let available: Vec<_> = drones.iter().zip(&mut self.memories).map(available).collect();
        match plan {
            Some(plan) => handover::assets_to_cover(now, plan, &available, config),
            None => vec![AssetsToCover::default(); drones.len()],
        }
    }

    /// Finds the point that a drone should fly to, and the horizontal velocity that it would take if no other drone
    /// were in its way. Returns `None` if the node is not steering the drone.
    fn guided<'a>(
        &mut self,
        index: usize,
        drone: &Drone,
        plan: Option<&FleetPlan>,
        sidesteps: Option<&SidestepSearch>,
        to_cover: &'a AssetsToCover,
        config: &'a Config,
    ) -> Option<Guided<'a>> {
        let setpoint = drone.setpoint().filter(|_| drone.task().is_steered())?;
        let navigator = Navigator::new(setpoint, drone, to_cover, config);
        let memory = &mut self.memories[index];
        if !drone.may_move_sideways() {
            *memory = DroneMemory::default();
            return Some(Guided { drone: index, navigator, goal: None, alone: Vector::zeros() });
        }
        let effort = setpoint.acceleration.xy().norm() / config.horizontal_acceleration;
        let faded = memory.recent_effort - config.period() / SETTLING_TIME;
        memory.recent_effort = faded.max(effort.powi(2)).min(1.0);
        let target = plan.and_then(|plan| plan.target(index)).filter(|target| target.state.is_flying());
        let target = target.filter(|_| drone.task() == Task::Cover);
        let goal = target.map(|target| target.disk).or(home(drone, config)).map(|disk| navigator.goal(&disk));
        let stepper =
            goal.filter(|_| target.is_some()).map(|goal| Sidestepper { drone: index, navigator: &navigator, goal });
        memory.sidestep =
            stepper.zip(sidesteps).and_then(|(stepper, sidesteps)| sidesteps.step(&stepper, memory.sidestep));
        let goal = goal.map(|goal| memory.sidestep.map_or(goal, |step| navigator.within_fence(goal + step.offset)));
        let waypoint = match goal {
            Some(goal) if !memory.progress.is_yielding() => memory.progress.next_waypoint(navigator.at(), goal, config),
            _ => navigator.within_fence(navigator.at()),
        };
        let direct = navigator.horizontal.velocity_for(waypoint - navigator.at());
        let covering = navigator.keeping_cover(direct);
        let awaits_successor = covering != direct && navigator.is_at_ceiling();
        memory.waited = if awaits_successor { memory.waited + config.period() } else { 0.0 };
        let alone = if memory.waited > PATIENCE { direct } else { covering };
        Some(Guided { drone: index, navigator, goal, alone })
    }

    /// Prepares the input for deciding which drone makes way for which. The list has an entry for each of `all_guided`,
    /// in the same order, and then an immovable entry for each place that drones must keep clear of.
    ///
    /// A drone gives way more readily if it has less far to go. So does a drone that covers assets with a small
    /// footprint, because being pushed aside adds the least area to a small footprint.
    fn travellers(&self, all_guided: &[Guided], drones: &[Drone], config: &Config) -> Vec<Traveller> {
        let widest = all_guided.iter().map(|guided| guided.navigator.footprint_area()).fold(0.0, f64::max);
        let mut travellers = Vec::new();
        for &Guided { drone, ref navigator, goal, alone } in all_guided {
            let pressing = goal.filter(|_| !self.memories[drone].progress.is_yielding());
            let insistence =
                pressing.map_or(0.0, |goal| distance(navigator.at(), goal)) + LEAST_INSISTENCE * config.separation;
            let right_of_way = if lands_urgently(&drones[drone]) { RIGHT_OF_WAY } else { 0.0 };
            let insistence = insistence + right_of_way * config.separation;
            let smallness = if drones[drone].task() == Task::Cover { widest / navigator.footprint_area() } else { 1.0 };
            let compliance = if drones[drone].may_move_sideways() { smallness / insistence } else { 0.0 };
            let recent_effort = self.memories[drone].recent_effort;
            travellers.push(Traveller {
                drone,
                at: navigator.at(),
                velocity: navigator.velocity(),
                recent_effort,
                compliance,
                wanted: alone,
            });
        }
        for (index, drone) in drones.iter().enumerate() {
            let off_setpoint = drone.position_if_off_setpoint().filter(|_| drone.task().is_steered());
            let places = drone.keep_out().chain(off_setpoint).chain(middle_of_way_back(drone, config));
            travellers.extend(places.map(|at| Traveller::fixed(index, at)));
        }
        travellers
    }

    /// The desired velocity of one drone. `granted` is the horizontal velocity that the drone heads for after making
    /// way for the others.
    fn desired_velocity(&self, guided: &Guided, drone: &Drone, granted: Vector, config: &Config) -> DesiredVelocity {
        let navigator = &guided.navigator;
        let Some(goal) = guided.goal else { return desired_velocity_without_goal(navigator, drone, granted, config) };
        let steering = navigator.steer(granted);
        // A drone that other drones keep from reaching its target climbs instead, and covers its assets from where it
        // is with a wider footprint.
        let for_planned = if self.memories[guided.drone].progress.is_blocked() {
            navigator.reaching_radius(steering.aimed)
        } else {
            navigator.timely_radius(goal, guided.alone, granted)
        };
        let radius = for_planned.max(navigator.keeping_radius(steering.aimed));
        DesiredVelocity(steering.next.push(navigator.climb_to(config.height_for(radius))))
    }

    /// Looks for a detour for a drone that other drones keep from making progress. Returns true if none is found, so
    /// that the targets should be assigned to the drones anew.
    fn review_progress(&mut self, all_guided: &[Guided], travellers: &[Traveller], config: &Config) -> bool {
        let mut reassign = false;
        // At most one route is searched for in a tick, to bound the time that the tick takes.
        let mut has_searched = false;
        for (guided, traveller) in all_guided.iter().zip(travellers) {
            let Some(goal) = guided.goal else { continue };
            let progress = &mut self.memories[guided.drone].progress;
            let velocities = [guided.alone, traveller.wanted];
            if progress.has_stalled([traveller.at, goal], velocities, &guided.navigator.horizontal, config)
                && !has_searched
            {
                has_searched = true;
                let route = route::around(traveller, goal, travellers, config);
                let has_waypoints = route.len() > 1;
                reassign |= !has_waypoints;
                progress.take(route);
            }
        }
        reassign
    }
}
