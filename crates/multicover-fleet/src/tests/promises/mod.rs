//! A property-based test of the promises in docs/safety.md.
//!
//! A story is a random sequence of events in a lab, such as faults and orders. It begins with `~/takeoff` and ends with
//! `~/land`. When a story breaks a promise, proptest shrinks it to a short story that still fails.
//!
//! A story plays in one of two labs. In the smooth lab, drones have no mass and messages arrive at once. The rough lab
//! adds mass, more noise, delay, lost messages, gusts and pilots.
//!
//! The environment variable `FLIGHTS` sets the number of stories, and `SEED` chooses them. `TRACE=1` prints the
//! shortest failing story tick by tick.

mod body;
mod channel;
mod cover;
mod hard_cases;
mod judge;
mod separation;
mod story;
mod world;

use std::cell::RefCell;

use cover::{TIME_TO_COVER, find_bare_robot};
use judge::{Judge, TIME_TO_LAND, Verdict, can_be_landed, is_down};
use proptest::strategy::Strategy;
use proptest::test_runner::{self, RngSeed, TestCaseError, TestError, TestRunner};
use story::{Event, Story, rough_story, smooth_story};
use world::World;

use super::setting;

/// The seconds for which the simulated drones send poses before the test first calls `~/takeoff`.
const GATHERING: f64 = 2.0;
/// The least number of seconds for which a simulated flight goes on after its final `~/land`. The flight also goes on
/// for this long after the last drone has landed, so that a drone which rises again is noticed.
const AFTERMATH: f64 = 3.0;

/// One simulated flight in progress: the lab, and the judge that checks the safety promises after each step.
struct Telling {
    world: World,
    judge: Judge,
    is_traced: bool,
}

impl Telling {
    /// Simulates `seconds`, or stops earlier once `is_done` returns true. Checks the safety promises after every step.
    /// At the end, also checks that the node does not report a cover that the drones do not give.
    fn run(&mut self, seconds: f64, is_done: impl Fn(&World) -> bool) -> Verdict {
        let end = self.world.now + seconds;
        while self.world.now < end && !is_done(&self.world) {
            self.world.step();
            if self.is_traced {
                self.trace();
            }
            self.judge.check(&self.world)?;
        }
        self.judge.the_status_is_true(&self.world)
    }

    fn trace(&self) {
        for (index, (vehicle, drone)) in self.world.vehicles.iter().zip(self.world.node.fleet.drones()).enumerate() {
            let (place, setpoint) = (vehicle.body.place, vehicle.body.setpoint.unwrap_or_default());
            let status = drone.describe(self.world.config());
            println!(
                "{:.2} d{index} at {place:.2?} sent {setpoint:.2?} {:?} {:?} {}: {status}",
                self.world.now,
                drone.estimates().contact(),
                drone.task(),
                drone.phase().name()
            );
        }
    }

    fn apply(&mut self, event: &Event) -> Verdict {
        if self.is_traced {
            println!("{:.2} {event:?}", self.world.now);
        }
        self.world.apply(event);
        if matches!(event, Event::AwaitCover) {
            self.run(TIME_TO_COVER, |world| find_bare_robot(world).is_ok())?;
            find_bare_robot(&self.world)?;
        }
        Ok(())
    }
}

/// Simulates one flight: `~/takeoff`, the events of `story`, and a final `~/land`. Returns the seconds from that
/// `~/land` until all drones that the node can land were down, which are at least `AFTERMATH`. If a check fails,
/// returns its message instead.
fn tell(story: &Story, is_traced: bool) -> Result<f64, String> {
    let world = World::new(&story.setup);
    let mut telling = Telling { judge: Judge::new(&world), world, is_traced };
    telling.run(GATHERING, |_| false)?;
    for (event, pause) in [(Event::TakeOff(None), story.warm_up)].iter().chain(&story.events) {
        telling.apply(event)?;
        telling.run(f64::from(*pause) / 10.0, |_| false)?;
    }
    // Before the last `~/land`, wait until the node runs and no hand, pilot or failsafe is moving a drone.
    telling.run(TIME_TO_LAND, |it| it.now > it.started_at && it.vehicles.iter().all(|it| it.body.way.is_empty()))?;
    telling.apply(&Event::Land(None))?;
    let ordered_at = telling.world.now;
    let late = |world: &World| (0..world.vehicles.len()).find(|&it| can_be_landed(it, world) && !is_down(it, world));
    telling.run(AFTERMATH, |_| false)?;
    telling.run(TIME_TO_LAND - AFTERMATH, |world| late(world).is_none())?;
    let seconds = telling.world.now - ordered_at;
    if let Some(drone) = late(&telling.world) {
        return Err(format!("promise 5: d{drone} is still {}", telling.world.phase(drone).name()));
    }
    telling.run(AFTERMATH, |_| false)?;
    Ok(seconds)
}

#[test]
fn every_smooth_flight_keeps_the_promises_and_ends_on_the_ground() {
    tell_at_random(smooth_story());
}

#[test]
fn every_rough_flight_keeps_the_promises_and_ends_on_the_ground() {
    tell_at_random(rough_story());
}

/// Simulates random flights drawn from `stories`. If one fails, proptest shortens it, and this function panics with the
/// result.
fn tell_at_random(stories: impl Strategy<Value = Story>) {
    let mut runner = TestRunner::new(test_runner::Config {
        cases: setting("FLIGHTS", 1000),
        rng_seed: RngSeed::Fixed(setting("SEED", 0).into()),
        failure_persistence: None,
        max_shrink_iters: 2000,
        ..test_runner::Config::default()
    });
    let landings = RefCell::new(Vec::new());
    let result = runner.run(&stories, |story| {
        let seconds = tell(&story, false).map_err(TestCaseError::fail)?;
        landings.borrow_mut().push(seconds);
        Ok(())
    });
    if let Err(TestError::Fail(breach, story)) = &result {
        let _ = tell(story, setting("TRACE", 0) > 0);
        panic!("{breach}\n{story:?}");
    }
    result.unwrap();
    let landings = landings.into_inner();
    let mean = landings.iter().sum::<f64>() / landings.len() as f64;
    let longest = landings.iter().copied().fold(0.0, f64::max);
    println!("from ~/land until all were down: {mean:.1} s on average, and {longest:.1} s at most");
}
