//! Measures how long the node's computation for one round of setpoints (a tick) takes, without ROS. Run it with `cargo
//! bench --bench tick`.

use multicover::cli::{time_ticks, time_ticks_among_boxes, time_ticks_under_cameras};

const TICKS: u32 = 1200;

fn main() -> Result<(), String> {
    for (drones, assets, speed) in [(30, 300, 1.0), (128, 1024, 0.0), (128, 1024, 0.02), (128, 1024, 1.0)] {
        let runs = [
            ("an empty hall", time_ticks(drones, assets, speed, TICKS)?),
            ("4 cameras", time_ticks_under_cameras(drones, assets, speed, TICKS)?),
            ("50 boxes", time_ticks_among_boxes(drones, assets, speed, TICKS)?),
        ];
        for (room, mut times) in runs {
            times.sort_unstable();
            let [median, p99] = [50, 99].map(|percent| times[times.len() * percent / 100]);
            println!("{drones} drones, {assets} assets at {speed} m/s, {room}: median {median:.2?}, p99 {p99:.2?}");
        }
    }
    Ok(())
}
