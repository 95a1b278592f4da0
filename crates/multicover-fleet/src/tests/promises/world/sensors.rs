//! Tells the node about the simulated lab, but only what a real tracker and real flight stacks would tell it.

use super::{LAND_BELOW, World};
use crate::tests::airframe::normal;
use crate::tests::*;

impl World {
    /// Draws the noise for one pose, in metres. It is normally distributed if `setup.roughness` is set, and uniform
    /// otherwise.
    fn noise(&mut self) -> Vector3 {
        let unit = match self.setup.roughness {
            Some(_) => normal(&mut self.rng),
            None => Vector3::from_fn(|_, _| 2.0 * self.rng.f64() - 1.0),
        };
        unit * self.setup.noise
    }

    pub(super) fn report_robots(&mut self) {
        let mut places: Vec<Point> = self.robots.iter().map(|robot| robot.place).collect();
        if self.setup.roughness.is_some() {
            places.iter_mut().for_each(|place| *place += self.noise().xy());
        }
        let Some(seen) = self.sightings.pass(Some(places)) else { return };
        let sightings = self.robots.iter().zip(seen).map(|(robot, at)| (robot.id.as_str(), at.coords.push(0.0).into()));
        self.node.fleet.handle_assets(self.now, sightings);
    }

    pub(super) fn report(&mut self, drone: usize) {
        let noise = self.noise();
        let (now, fleet, vehicle) = (self.now, &mut self.node.fleet, &mut self.vehicles[drone]);
        let is_nonsense = std::mem::take(&mut vehicle.sends_nonsense);
        let too_high = vehicle.height_error(now);
        let pose = if is_nonsense { Position::new(5.0, 3.0, 0.0) } else { vehicle.body.place + noise + too_high };
        let source = fleet.config().drones[drone].clone();
        let taken = (now >= vehicle.unseen_until).then_some((now + self.clock_offset, pose));
        if let Some((stamp, pose)) = vehicle.poses.pass(taken)
            && fleet.handle_stamp(now, &source, stamp)
        {
            fleet.handle_drone_pose(now, drone, pose);
        }
        vehicle.has_had_battery_fault |= vehicle.battery.is_none_or(|level| level < LAND_BELOW);
        if let Some(level) = vehicle.battery {
            fleet.handle_battery(now, drone, if is_nonsense { 1.0 - level } else { level });
        }
        vehicle.is_in_failsafe &= !vehicle.body.way.is_empty();
        if vehicle.is_in_failsafe {
            (vehicle.has_pilot, vehicle.is_ordered_to_fly) = (true, false);
        }
        vehicle.is_flown_by_pilot &= vehicle.body.way.len() == 1;
        let is_carried = !vehicle.body.way.is_empty() && !vehicle.is_in_failsafe && !vehicle.is_flown_by_pilot;
        let is_down = (vehicle.body.stands() || is_carried) != is_nonsense;
        let state = VehicleState {
            contact: if is_down { StackContact::OnGround } else { StackContact::InAir },
            control: if vehicle.is_in_failsafe || is_nonsense { Control::Overridden } else { Control::Ready },
        };
        if self.setup.stacks_report || is_nonsense {
            fleet.handle_state(now, drone, state, "");
        }
        if is_nonsense && !self.setup.stacks_report {
            fleet.handle_state(now, drone, VehicleState::default(), "");
        }
    }
}
