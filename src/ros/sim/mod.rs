//! The node `multicover_sim`, which stands in for a tracker and the drones' controllers.

mod animation;
mod drone_topics;
mod operator;
mod tracker;
mod world;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use animation::FlightAnimation;
use clap::Parser;
use drone_topics::DroneTopics;
use multicover_solve::geometry::Cuboid;
use multicover_solve::{Obstacle, Plan, Problem};
use operator::ScheduledOrder;
use r2r::Node;
use r2r::multicover::msg::AssetArray;
use r2r::rosgraph_msgs::msg::Clock;
use world::World;

use super::Fallible;
use super::common::{Shutdown, latched, reliable, system_time};
use super::startup::{CommandLine, create_node};
use crate::files::{in_file, svg};
use crate::params::{NODE_NAME, Settings};

/// How many steps the simulation takes in a second.
const RATE: u32 = 30;
const STEPS_BETWEEN_BATTERIES: u32 = 15;
const STEPS_BETWEEN_STATES: u32 = 6;

/// Simulates wandering Kilobots, and drones with mass that fly to their setpoints
///
/// Give it the node's parameters, as in: multicover_sim --ros-args --params-file multicover.yaml
#[derive(Parser)]
#[command(name = "multicover_sim", version, args_override_self = true)]
struct Arguments {
    /// How many robots wander; the first three need two drones each
    #[arg(long, value_name = "N", default_value_t = 25, value_parser = clap::value_parser!(u16).range(..=10_000))]
    robots: u16,
    /// The robots' speed, in metres a second
    #[arg(long, value_name = "M_S", default_value_t = 0.02, value_parser = speed)]
    speed: f64,
    /// The seed for the robots' random paths
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Ends after this many seconds
    #[arg(long, value_name = "SECONDS")]
    duration: Option<u16>,
    /// Calls the node's ~/takeoff after this many seconds
    #[arg(long, value_name = "SECONDS")]
    takeoff_at: Option<u16>,
    /// Calls the node's ~/land after this many seconds
    #[arg(long, value_name = "SECONDS")]
    land_at: Option<u16>,
    /// Gives the first drone a worn battery, which lasts this many seconds [default: 420, like the other batteries]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u16).range(1..))]
    worn_battery: Option<u16>,
    /// Imitates a controller with a constant error: the first drone hovers at this offset from its setpoint, in metres
    #[arg(long, num_args = 3, value_names = ["X", "Y", "Z"], allow_negative_numbers = true, value_parser = metres)]
    steady_error: Option<Vec<f64>>,
    /// Prints the coverage and the footprints' area at this interval
    #[arg(long, value_name = "SECONDS", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    report_every: u16,
    /// Writes an SVG picture of the last moment to this file, or of the moment of --land-at if that is given
    #[arg(long, value_name = "OUT")]
    svg: Option<PathBuf>,
    /// Writes the whole flight to this file, as an animated SVG
    #[arg(long, value_name = "OUT")]
    animation: Option<PathBuf>,
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|speed| (0.0..=100.0).contains(speed)).ok_or("must be a number from 0 to 100")
}

fn metres(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|metres| (-100.0..=100.0).contains(metres)).ok_or("must be a number from -100 to 100")
}

fn steps_in(seconds: u16) -> u32 {
    u32::from(seconds) * RATE
}

fn say(step: u32, text: &str) {
    let _ = writeln!(std::io::stdout(), "{:4} s  {text}", step / RATE);
}

impl Arguments {
    fn world(&self, settings: &Settings) -> World {
        let mut world = World::new(settings.fleet.clone(), self.robots.into(), self.speed, self.seed);
        if let Some(seconds) = self.worn_battery {
            world.drones[0].endurance = seconds.into();
        }
        if let Some(&[.., x, y, z]) = self.steady_error.as_deref() {
            world.drones[0].steady_error = [x, y, z].into();
        }
        world
    }

    fn orders(&self, node: &mut Node) -> Fallible<Vec<ScheduledOrder>> {
        let mut orders = Vec::new();
        for (service, due) in [("takeoff", self.takeoff_at), ("land", self.land_at)] {
            if let Some(due) = due {
                orders.push(ScheduledOrder::new(node, service, due.into())?);
            }
        }
        Ok(orders)
    }
}

pub(super) async fn run() -> Fallible<()> {
    let command_line = CommandLine::read()?;
    let arguments = Arguments::parse_from(&command_line.own);
    let mut shutdown = Shutdown::new()?;
    // `create_node` also returns a warning if Fast DDS uses shared memory, which can stall a publisher. That warning is
    // ignored here, because the multicover node gives the same one, and a stalled simulator does no harm.
    let (mut node, _) = create_node("multicover_sim")?;
    let flight_node = format!("{}/{NODE_NAME}", node.namespace()?.trim_end_matches('/'));
    let settings = command_line.parameters(&flight_node)?.settings;
    let mut world = arguments.world(&settings);
    let mut orders = arguments.orders(&mut node)?;

    let assets = node.create_publisher::<AssetArray>("assets", reliable(1))?;
    let clock = settings.use_sim_time.then(|| node.create_publisher::<Clock>("/clock", reliable(1))).transpose()?;
    node.create_publisher("priorities", latched(1))?.publish(&tracker::priorities(arguments.robots.into()))?;
    let drone_topics = settings.wiring.iter().map(|wiring| DroneTopics::new(&mut node, wiring, &settings.fleet));
    let mut drone_topics = drone_topics.collect::<Fallible<Vec<_>>>()?;

    let period = Duration::from_secs(1) / RATE;
    let mut steps = tokio::time::interval(period);
    let mut before_landing = None;
    let mut animation = arguments.animation.as_deref().map(FlightAnimation::new);
    for step in 1..=arguments.duration.map_or(u32::MAX, steps_in) {
        tokio::select! {
            () = shutdown.requested() => break,
            _ = steps.tick() => node.spin_once(Duration::ZERO),
        }
        world.step(period.as_secs_f64());
        let stamp = if clock.is_some() { period * step } else { system_time() };
        if let Some(clock) = &clock {
            clock.publish(&Clock { clock: r2r::Clock::to_builtin_time(&stamp) })?;
        }
        exchange(&mut drone_topics, &mut world, step, stamp)?;
        poll_orders(&mut orders, step)?;
        if arguments.land_at.map(steps_in) == Some(step) {
            before_landing = Some(CoverSnapshot::of(&world)?);
        }
        if let Some(animation) = &mut animation {
            animation.record(step, &world);
        }
        assets.publish(&tracker::sightings(&world, stamp, &settings))?;
        if step.is_multiple_of(steps_in(arguments.report_every)) {
            say(step, &CoverSnapshot::of(&world)?.caption());
        }
    }
    let boxes = svg::drawn_boxes(&world.config);
    if let Some(path) = &arguments.svg {
        let snapshot = before_landing.map_or_else(|| CoverSnapshot::of(&world), Ok)?;
        snapshot.draw(path, &boxes)?;
    }
    Ok(animation.map_or(Ok(()), |animation| animation.write(RATE, &boxes))?)
}

fn exchange(drone_topics: &mut [DroneTopics], world: &mut World, step: u32, stamp: Duration) -> Fallible<()> {
    for (topics, aircraft) in drone_topics.iter_mut().zip(&mut world.drones) {
        topics.exchange(aircraft, stamp)?;
        if step.is_multiple_of(STEPS_BETWEEN_BATTERIES) {
            topics.report_battery(aircraft)?;
        }
        if step.is_multiple_of(STEPS_BETWEEN_STATES) {
            topics.report_state(aircraft.is_on_ground(&world.config), stamp)?;
        }
    }
    Ok(())
}

fn poll_orders(orders: &mut [ScheduledOrder], step: u32) -> Fallible<()> {
    for order in orders {
        if let Some(reply) = order.poll(f64::from(step) / f64::from(RATE))? {
            say(step, &reply);
        }
    }
    Ok(())
}

/// The true positions of the simulated robots and the true footprints at one moment. The footprints are held as a
/// `Plan`, which also works out their area and which robots have too few drones over them.
struct CoverSnapshot {
    problem: Problem,
    plan: Plan,
}

impl CoverSnapshot {
    fn of(world: &World) -> Fallible<Self> {
        let mut problem = Problem::new(world.robots().copied().collect(), world.drones.len());
        // The boxes block the beams. But a drone that takes off or lands is near one, which a plan would forbid.
        let only_solid = |it: Obstacle| Obstacle { zone: Cuboid { top: it.zone.bottom, ..it.zone }, ..it };
        problem.obstacles = world.config.problem(Vec::new(), 0).obstacles.into_iter().map(only_solid).collect();
        Ok(Self { plan: Plan::new(&problem, world.footprints().collect(), None)?, problem })
    }

    fn draw(&self, path: &Path, boxes: &[svg::DrawnBox]) -> Result<(), String> {
        let ids: Vec<String> = (0..self.problem.assets.len()).map(tracker::id).collect();
        let picture = svg::still(&self.problem.assets, &ids, &self.plan, boxes, &self.caption());
        std::fs::write(path, picture).map_err(in_file(path))
    }

    fn caption(&self) -> String {
        let robots = self.problem.assets.len();
        let drones = self.plan.disks.len();
        format!(
            "coverage {} of {robots} robots, by {drones} drones, area {:.2} m²",
            robots - self.plan.uncovered.len(),
            self.plan.area
        )
    }
}
