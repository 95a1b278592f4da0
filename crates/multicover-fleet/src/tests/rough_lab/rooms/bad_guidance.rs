//! Gives the safety filter velocities that aim at the boxes, in place of those from guidance.

use super::furniture::{random_furniture, uniform};
use super::*;
use crate::guidance::DesiredVelocity;

const TICKS: usize = 2000;

/// A fleet of one drone that flies beside the furniture, and is always exactly at its setpoint.
fn fleet_among(pieces: &[Piece], rng: &mut Rng) -> Fleet {
    let obstacles = pieces.iter().filter_map(|it| Obstacle::new(String::new(), it.min.into(), it.max.into()));
    let config = Config {
        room: Room::new(0.0, obstacles.collect()),
        autostart: true,
        use_drone_poses: false,
        horizontal_speed: uniform(rng, 0.3, 4.0),
        vertical_speed: uniform(rng, 0.3, 2.0),
        horizontal_acceleration: uniform(rng, 0.3, 6.0),
        vertical_acceleration: uniform(rng, 0.3, 4.0),
        setpoint_rate: uniform(rng, 5.0, 50.0),
        ..room_config(1, 0.0)
    };
    let mut lab = Lab::new(config, &[[0.0; 3]], &[[-0.9, -0.9]]);
    lab.run(1.0);
    lab.world.fleet
}

#[test]
fn a_setpoint_keeps_clear_of_every_box_whatever_guidance_asks_for() {
    let mut near_misses = 0;
    for seed in 0..setting("FLIGHTS", 200) {
        let rng = &mut Rng::with_seed(seed.into());
        let pieces = random_furniture(0.0, rng);
        let Fleet { mut safety, roster, config, .. } = fleet_among(&pieces, rng);
        let (mut aim, mut least_gap) = (Position::origin(), f64::INFINITY);
        for _ in 0..TICKS {
            if rng.u8(..40) == 0 {
                let Piece { min, max } = pieces[rng.usize(..pieces.len())];
                aim = Vector3::from_fn(|axis, _| uniform(rng, min[axis] - 0.4, max[axis].min(3.0) + 0.4)).into();
            }
            let at = safety.setpoints().flatten().next().unwrap().position;
            least_gap = pieces.iter().map(|piece| piece.distance_to(at)).fold(least_gap, f64::min);
            safety.step(roster.drones(), &[DesiredVelocity((aim - at) * 100.0)], &config);
        }
        assert!(least_gap >= DRONE_RADIUS + CLEARANCE, "seed {seed}: {least_gap}");
        near_misses += u32::from(least_gap < DRONE_RADIUS + CLEARANCE + 0.001);
    }
    assert!(2 * near_misses > setting("FLIGHTS", 200), "only {near_misses} setpoints were pressed against a box");
}
