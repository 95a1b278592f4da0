//! Guidance: it chooses a desired velocity for each drone, which takes the drone to its target and keeps its
//! assets covered on the way.
//!
//! On each tick, [`handover`] says which assets each drone must keep covering. Its [`passage`] says which way leads
//! past the room's boxes, its [`navigator`] finds the horizontal velocity that the drone would fly alone, and
//! [`traffic`] changes those velocities so that the drones make way for each other. Last, each drone gets the climb or
//! descent that its footprint needs.

mod forecast;
mod handover;
mod navigator;
mod passage;
mod progress;
mod pursuit;
mod right_of_way;
mod route;
mod sidestep;
mod traffic;
mod turns;
mod ways;

use handover::{AssetsToCover, Available};
use multicover_solve::geometry::{Disk, Point, Vector};
use navigator::Navigator;
use passage::{Destination, Leg, Passage};
use progress::Progress;
use pursuit::{Pursuit, Steering};
use right_of_way::is_threatened;
use sidestep::{Sidestep, SidestepSearch, Sidestepper};
use turns::Turns;
use ways::Ways;

use super::config::{Config, Position};
use super::drone::Drone;
use super::planning::{FleetPlan, Target};
use super::room::Heights;
use super::setpoint::Vector3;
use super::supervisor::{Mode, Task};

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
/// In multiples of the separation: how far from its landing place a returning drone waits until that place is free. A
/// drone that is already nearer waits where it is.
const HOLDING_DISTANCE: f64 = 2.5;

/// The velocity that a setpoint should have one tick from now. It may still be changed to keep the separation and the
/// other limits. Zero asks the setpoint to brake.
#[derive(Clone, Copy, Default)]
pub(super) struct DesiredVelocity(pub Vector3);

pub(super) struct GuidanceOutput {
    pub desired_velocities: Vec<DesiredVelocity>,
    /// Whether other drones or boxes block a drone's way and no detour was found, so that the targets should be
    /// assigned to the drones anew.
    pub reassign: bool,
    pub transits: Vec<Transit>,
}

/// How one drone gets on, as far as that matters to its landing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Transit {
    /// If the drone still covers assets which the plan gives to other drones: how many metres the footprints of those
    /// drones have yet to go, in all.
    pub handover_gap: Option<f64>,
    /// In metres: how much longer the drone's way around the boxes and the other drones is than the straight line to
    /// its goal.
    pub detour: f64,
    /// Whether the drone takes turns with other drones in a gap.
    pub takes_turns: bool,
}

/// What is remembered about one drone from tick to tick in order to steer it.
#[derive(Clone, Default)]
struct DroneMemory {
    passage: Passage,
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
    /// The straight part of the drone's path that it flies now. `None` if the drone has no reason to move.
    leg: Option<Leg>,
    /// The horizontal velocity that the drone would head for if no other drone were in its way.
    alone: Vector,
}

pub(super) struct Guidance {
    memories: Vec<DroneMemory>,
    ways: Ways,
    turns: Turns,
    /// Only one drone in each tick may search for a move aside that lets a camera see a hidden asset, so the drones
    /// take turns. This is the lowest index of a drone that may search on the next tick.
    next_sidestepper: usize,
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

/// The place over `goal` that a drone flies to: at the height of its `target` if it has one, and otherwise as low as it
/// can hover over its landing place.
fn destination(
    goal: Point,
    target: Option<&Target>,
    navigator: &Navigator,
    drone: &Drone,
    config: &Config,
) -> Destination {
    let floor = drone.floor(config);
    let over_site = || drone.site().map_or(floor, |site| config.lowest_hovering_z(site.at, floor.max(site.ground)));
    let z = target.map_or_else(over_site, |target| target.z);
    let has_boxes = !config.room.obstacles().is_empty();
    let is_lifted = target.filter(|_| has_boxes).is_some_and(|target| navigator.is_lifted(&target.disk));
    Destination { position: Position::new(goal.x, goal.y, z), is_lifted }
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
    let top = if let Mode::TakingOff(climb) = drone.mode() {
        climb.top(navigator.position(), drone.home(), config)
    } else {
        f64::MIN
    };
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
    pub fn new(config: &Config) -> Self {
        Self {
            memories: vec![DroneMemory::default(); config.drones.len()],
            ways: Ways::new(config),
            turns: Turns::new(config.drones.len()),
            next_sidestepper: 0,
        }
    }

    /// The index of each drone for which no path leads to its goal, with the index of a box that is in the way.
    pub fn barred(&self) -> impl Iterator<Item = (usize, usize)> {
        self.memories.iter().enumerate().filter_map(|(drone, memory)| Some((drone, memory.passage.barrier()?)))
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
        self.ways.refresh(config);
        let assets_to_cover = self.assets_to_cover(now, drones, plan, config);
        let sidesteps = plan.map(|plan| SidestepSearch::new(&plan.snapshot, drones, self.next_sidestepper, config));
        let all_guided: Vec<Guided> = (0..drones.len())
            .filter_map(|index| {
                self.guided(index, &drones[index], plan, sidesteps.as_ref(), &assets_to_cover[index], config)
            })
            .collect();
        self.next_sidestepper = sidesteps.map_or(0, |sidesteps| sidesteps.next_turn());
        // A drone that is probed on the ground is in nobody's way.
        let (grounded, all_guided): (Vec<_>, Vec<_>) =
            all_guided.into_iter().partition(|it| drones[it.drone].is_grounded());
        let mut travellers = self.travellers(&all_guided, drones, config);
        traffic::make_way(&mut travellers, &Pursuit::horizontal(config), self.ways.airspace(), config);
        let mut desired_velocities = vec![DesiredVelocity::default(); drones.len()];
        let transit = |to_cover: &AssetsToCover| Transit {
            handover_gap: to_cover.keeps_others.then_some(to_cover.handover_gap),
            ..Transit::default()
        };
        let mut transits: Vec<Transit> = assets_to_cover.iter().map(transit).collect();
        for guided in &grounded {
            desired_velocities[guided.drone] =
                self.desired_velocity(guided, &drones[guided.drone], Vector::zeros(), config);
        }
        for (guided, traveller) in all_guided.iter().zip(&travellers) {
            // A drone makes way for others only as fast as it can while its assets stay covered. The exception is a
            // drone near another drone that may be off its setpoint, or near the place of an urgent landing.
            let is_exiting = guided.leg.is_some_and(|leg| leg.is_exit);
            let awaits_turn = self.turns.must_wait(guided.drone, traveller.at, config);
            transits[guided.drone].takes_turns = awaits_turn || self.turns.has_turn(guided.drone);
            transits[guided.drone].detour = self.detour(guided);
            let must_move = is_exiting || awaits_turn || is_threatened(guided.drone, traveller.at, drones, config);
            let granted = if must_move {
                traveller.wanted
            } else {
                guided.navigator.farthest_covering(guided.alone, traveller.wanted)
            };
            desired_velocities[guided.drone] = self.desired_velocity(guided, &drones[guided.drone], granted, config);
        }
        let is_barred =
            |it: &Guided| drones[it.drone].task() == Task::Cover && self.memories[it.drone].passage.has_just_failed();
        let reassign = all_guided.iter().any(is_barred) | self.review_progress(&all_guided, &travellers, config);
        self.give_turns(&all_guided, &travellers, config);
        GuidanceOutput { desired_velocities, reassign, transits }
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
        let memory = &mut self.memories[index];
        let Some(setpoint) = drone.setpoint().filter(|_| drone.task().is_steered()) else {
            memory.passage = Passage::default();
            return None;
        };
        let navigator = Navigator::new(setpoint, drone, to_cover, config);
        if !drone.may_move_sideways() {
            *memory = DroneMemory::default();
            return Some(Guided { drone: index, navigator, goal: None, leg: None, alone: Vector::zeros() });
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
        let destination = goal.map(|goal| destination(goal, target, &navigator, drone, config));
        let goal_z = destination.map_or(f64::MIN, |it| it.position.z);
        let leg = self.ways.leg(drone, setpoint.position, destination, &mut memory.passage, config);
        let navigator = navigator.confined_to(leg.map_or(Heights::ALL, |leg| leg.heights));
        if let Some(exit) = leg.filter(|leg| leg.is_exit) {
            let alone = navigator.horizontal.velocity_for(exit.to - navigator.at());
            return Some(Guided { drone: index, navigator, goal: Some(exit.to), leg, alone });
        }
        let waypoint = match goal.zip(leg) {
            Some((goal, leg)) if !memory.progress.is_yielding() => {
                let next = memory.progress.next_waypoint(navigator.at(), goal, config);
                let open = next.filter(|&next| !self.ways.airspace().bars(setpoint.position, next));
                if open != next {
                    memory.progress.drop_detour();
                }
                open.unwrap_or(leg.to)
            }
            _ => navigator.within_fence(navigator.at()),
        };
        let direct = navigator.horizontal.velocity_for(waypoint - navigator.at());
        let covering = navigator.keeping_cover(direct);
        let is_hemmed_in = leg.is_some_and(|leg| leg.detour > 0.0 || leg.heights.highest < goal_z);
        let has_boxes = !config.room.obstacles().is_empty();
        let has_left_to_climb = has_boxes && memory.waited > PATIENCE && navigator.z() < goal_z;
        if covering != direct && (navigator.is_at_ceiling() || has_left_to_climb) {
            memory.waited += config.period();
        } else if !is_hemmed_in {
            // Among boxes, the wait does not begin anew. The drone would otherwise turn back each time that it is
            // nearly out from under a box.
            memory.waited = 0.0;
        }
        let alone = if memory.waited > PATIENCE { direct } else { covering };
        Some(Guided { drone: index, navigator, goal, leg, alone })
    }

    /// The desired velocity of one drone. `granted` is the horizontal velocity that the drone heads for after making
    /// way for the others.
    fn desired_velocity(&self, guided: &Guided, drone: &Drone, granted: Vector, config: &Config) -> DesiredVelocity {
        let navigator = &guided.navigator;
        let Some(goal) = guided.goal else { return desired_velocity_without_goal(navigator, drone, granted, config) };
        let steering = navigator.steer(granted);
        // A drone that other drones keep from reaching its target climbs instead, and covers its assets from where it
        // is with a wider footprint. That is of no use while a box lies between them.
        let is_in_sight = guided.leg.is_some_and(|leg| leg.detour == 0.0);
        let for_planned = if self.memories[guided.drone].progress.is_blocked() && is_in_sight {
            navigator.reaching_radius(steering.aimed)
        } else {
            navigator.timely_radius(goal, guided.alone, granted)
        };
        let radius = for_planned.max(navigator.keeping_radius(steering.aimed));
        DesiredVelocity(steering.next.push(navigator.climb_to(config.height_for(radius))))
    }
}
