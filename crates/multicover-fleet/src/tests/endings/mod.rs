//! Tests of how flights end. In spite of faults in the lab, a drone that is to land and that follows its setpoint must
//! come down to the ground, and must avoid the robots and the other drones. This file holds what those tests share.

mod descents;
mod reports;
mod sites;
mod staying;
mod urgency;

use super::*;

const PADS: [[f64; 3]; 3] = [[1.0, -0.5, 0.0], [4.0, -0.5, 0.0], [7.0, -0.5, 0.0]];
const ROBOTS: [[f64; 2]; 4] = [[0.4, 1.0], [1.6, 1.0], [4.0, 1.0], [7.0, 1.0]];

/// The settings for drones that wait for `~/takeoff`, and that land when their batteries are low.
fn by_order(drones: usize) -> Config {
    Config { autostart: false, land_below: 0.3, ready_above: 0.8, ..config(drones) }
}

/// A lab whose drones lag behind their setpoints, and have sent enough poses that they are no longer `absent`.
fn joined(config: Config, poses: &[[f64; 3]], robots: &[[f64; 2]]) -> Lab {
    let mut lab = Lab::new(config, poses, robots);
    for aircraft in &mut lab.aircraft {
        aircraft.response = 0.3;
    }
    lab.run(1.5);
    lab
}

/// A lab whose drones have been ordered to take off, and have settled over the robots.
fn launched(config: Config, poses: &[[f64; 3]], robots: &[[f64; 2]]) -> Lab {
    let mut lab = joined(config, poses, robots);
    lab.command(Command::TakeOff, &[]).unwrap();
    lab.run_until(Lab::is_covered);
    lab.settle();
    lab
}

/// A lab in which three drones have taken off from `PADS`, and have settled over `ROBOTS`.
fn usual() -> Lab {
    launched(by_order(3), &PADS, &ROBOTS)
}

impl Lab {
    /// Replaces the fleet with a new one, as a restart of the node does, and runs until the drones have joined it.
    fn restart(&mut self) {
        let config = self.fleet().config().clone();
        self.judge = Judge::new(config.drones.len());
        self.world = VirtualFleet::new(Fleet::new(config, 1));
        self.run(1.5);
    }

    fn stands(&self, drone: usize) -> bool {
        self.aircraft[drone].pose.z == self.aircraft[drone].ground
    }

    /// The horizontal distance in metres from the drone's true position to the nearest robot.
    fn nearest_robot(&self, drone: usize) -> f64 {
        self.robots.values().map(|&at| distance(at, self.aircraft[drone].pose.xy())).fold(f64::INFINITY, f64::min)
    }

    /// Runs until each of `drones` stands on the ground, on standby or as a spare. Asserts that this takes less than
    /// `seconds`, and that the drones then stay down for three seconds. Returns the stages that the first drone's
    /// landing went through, in order, such as `GoHome` and then `LandNearby`.
    fn bring_down(&mut self, drones: &[usize], seconds: f64) -> Vec<FailsafeLevel> {
        let (start, mut failsafe_levels) = (self.now, Vec::new());
        let is_down = |lab: &Self, it: usize| lab.stands(it) && matches!(lab.phase(it), Phase::Standby | Phase::Spare);
        self.run_until(|lab| {
            failsafe_levels.extend(lab.world.fleet.drones()[drones[0]].failsafe_level());
            drones.iter().all(|&drone| is_down(lab, drone) && lab.world.fleet.drones()[drone].task() == Task::Stand)
        });
        assert!(self.now - start < seconds, "the landing took {:.1} s", self.now - start);
        for _ in 0..60 {
            self.step();
            assert!(drones.iter().all(|&drone| is_down(self, drone)), "{:?}", self.states());
        }
        failsafe_levels.dedup();
        failsafe_levels
    }

    /// Calls `~/land` for `drones`, and asserts that they land within `seconds`, stay down, and are clear of the robots
    /// and of the other drones. Returns the stages that the first drone's landing went through, in order, such as
    /// `GoHome` and then `LandNearby`.
    fn land(&mut self, drones: &[usize], seconds: f64) -> Vec<FailsafeLevel> {
        for drone in drones {
            self.command(Command::Land, &[&format!("d{drone}")]).unwrap();
        }
        let failsafe_levels = self.bring_down(drones, seconds);
        for &drone in drones {
            assert!(self.nearest_robot(drone) >= 0.35, "d{drone} is {} m from a robot", self.nearest_robot(drone));
            let at = self.aircraft[drone].pose.xy();
            let mut others = self.aircraft.iter().enumerate().filter(|&(other, _)| other != drone);
            assert!(others.all(|(_, other)| distance(other.pose.xy(), at) >= 0.5));
        }
        failsafe_levels
    }

    /// Carries the drone by hand to `to`, at 1 m/s. The drone ignores its setpoint until the test sets its `response`
    /// again.
    fn carry(&mut self, drone: usize, to: [f64; 3]) {
        self.aircraft[drone].response = 0.0;
        while self.aircraft[drone].pose != to.into() {
            let way = Position::from(to) - self.aircraft[drone].pose;
            let aircraft = &mut self.aircraft[drone];
            aircraft.pose = if way.norm() < 0.05 { to.into() } else { aircraft.pose + way.cap_magnitude(0.05) };
            aircraft.ground = aircraft.ground.min(aircraft.pose.z);
            self.step();
        }
    }
}
