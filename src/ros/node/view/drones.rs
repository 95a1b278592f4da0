//! Draws the drones and, where they apply, their cones, pads, targets and setpoints. A drone is drawn at its reported
//! position, or at its setpoint if it has no reported position.

use multicover_fleet::{Config, Drone, Phase, Position, Target, TargetState, Task, Vector3};
use multicover_solve::geometry::{Disk, Rect, Vector};
use r2r::visualization_msgs::msg::Marker;

use super::canvas::{Canvas, LABEL_HEIGHT, THICK, THIN, outline, rgba, shape};
use super::labels::{Side, short_name};
use crate::palette::{self, Colour};
use crate::ros::node::report::Report;

/// The least width with which a drone is drawn, in view units (about 7 pixels each in RViz).
const LEAST_WIDTH: f64 = 2.2;
/// How thick a drone's body is drawn from top to bottom, in view units (about 7 pixels each in RViz).
const HEIGHT: f64 = 0.8;
/// The radius of the small circle that marks the ground below a drone, and the length of each arm of the cross that
/// marks its setpoint. Both are in view units (about 7 pixels each in RViz).
const FOOT: f64 = 0.7;
/// A drone's setpoint is drawn only if the drone is farther from it than this many view units (about 7 pixels each in
/// RViz).
const OFF_SETPOINT: f64 = 1.5;
/// A drone's cone is drawn as lines from the drone to the rim of its footprint. The rim is a ring of points, and the
/// lines end this many points apart.
const RIM_POINTS_FOR_A_RAY: usize = 6;
/// A footprint is drawn only if its radius is more than this many metres.
const LEAST_RADIUS: f64 = 1e-6;

/// Returns the colour in which a drone is drawn and, if its state is unusual, a word such as "silent" to add to its
/// label. `planned` is the drone's state in the plan.
fn appearance(drone: &Drone, planned: Option<TargetState>) -> (Colour, Option<&'static str>) {
    let failsafe_level = drone.failsafe_level().map(|failsafe_level| failsafe_level.name());
    match (drone.phase(), planned) {
        (phase, _) if phase.is_faulty() => (palette::ALARM, Some(phase.name())),
        (Phase::Flying, Some(TargetState::Stuck)) => (palette::ALARM, Some(Phase::Stuck.name())),
        (Phase::Released | Phase::Spare, _) => (palette::IDLE, Some(drone.phase().name())),
        (Phase::Flying, Some(TargetState::Idle)) => (palette::IDLE, failsafe_level),
        _ if drone.task().is_steered() => (palette::DRONE, failsafe_level),
        _ => (palette::IDLE, failsafe_level),
    }
}

/// Returns the height above the ground, in metres, of a drone that is `silent`, `stuck` or `refused` and was last seen
/// in the air. Returns `None` for any other drone.
pub(super) fn stranded_height(drone: &Drone, config: &Config) -> Option<f64> {
    let at = drone.location().filter(|at| drone.phase().is_faulty() && !config.is_low(at.z))?;
    Some(at.z - config.ground_z)
}

/// Returns a drone's label. The first line has the name and the battery level. If `word` names an unusual state, a
/// second line shows that word, and also the height of a drone that is `silent`, `stuck` or `refused` in the air.
fn label(name: &str, drone: &Drone, word: Option<&str>, config: &Config) -> String {
    let mut label = short_name(name);
    label.extend(drone.charge().last_reading().map(|level| format!(" {:.0}%", 100.0 * level)));
    label.extend(word.map(|word| format!("\n{word}")));
    label.extend(stranded_height(drone, config).map(|height| format!(", {height:.1} m up")));
    label
}

pub(super) fn draw(canvas: &mut Canvas, report: &Report) {
    let drones = &report.health.drones;
    for (index, drone) in drones.iter().enumerate() {
        let target = report.health.plan.as_ref().and_then(|plan| plan.target(index));
        draw_body(canvas, index, drone, target);
        draw_cone(canvas, index, drone);
        draw_goals(canvas, index, drone, target);
    }
    let square = |pad: Position| outline(Rect::around([pad.xy()]).grown(0.7 * width(canvas)), pad.z);
    let pads = drones.iter().filter_map(|drone| drone.pad()).flat_map(square);
    canvas.put("pads", 0, canvas.lines(pads, THIN, rgba(palette::IDLE, 1.0)));
}

/// Returns the width with which a drone is drawn, in metres.
fn width(canvas: &Canvas) -> f64 {
    canvas.metres(LEAST_WIDTH).max(canvas.config.drone_clearance())
}

/// Draws a drone's body, its label, and a line from the body down to the ground.
fn draw_body(canvas: &mut Canvas, index: usize, drone: &Drone, target: Option<&Target>) {
    let config = canvas.config;
    let (colour, word) = appearance(drone, target.map(|target| target.state));
    let size = [width(canvas), width(canvas), canvas.metres(HEIGHT)];
    let at = drone.location();
    canvas.put("drones", index, at.map(|at| shape(Marker::SPHERE as i32, at, size, rgba(colour, 1.0))));

    let name = at.map(|at| {
        let text = label(&config.drones[index], drone, word, config);
        let (Ok(centre) | Err(centre)) =
            canvas.labels.place(&text, canvas.metres(LABEL_HEIGHT), at, Side::Above, size[0] / 2.0);
        canvas.text(text, centre, LABEL_HEIGHT, palette::TEXT)
    });
    canvas.put("names", index, name);

    let height = at.filter(|at| at.z - config.ground_z > size[2]).and_then(|at| {
        let foot = canvas.circle(Disk::at(at.xy(), canvas.metres(FOOT)));
        let line = [at, config.on_ground(at.xy())];
        let thickness = if colour == palette::ALARM { THICK } else { THIN };
        canvas.lines(line.into_iter().chain(foot), thickness, rgba(colour, 1.0))
    });
    canvas.put("heights", index, height);
}

/// Draws the footprint and the cone below a drone's reported position, if the drone is flying and its pose is recent.
fn draw_cone(canvas: &mut Canvas, index: usize, drone: &Drone) {
    let footprint = drone.true_footprint(canvas.config).filter(|disk| disk.radius > LEAST_RADIUS);
    let flat = |disk: Disk| {
        let sides = Vector::repeat(2.0 * disk.radius);
        canvas.sheet(Marker::CYLINDER as i32, disk.centre(), sides, index, rgba(palette::FOOTPRINT, 0.25))
    };
    canvas.put("footprints", index, footprint.map(flat));

    let cone = drone.location().zip(footprint).and_then(|(apex, disk)| {
        let rays = canvas.rim(disk).step_by(RIM_POINTS_FOR_A_RAY).flat_map(|end| [apex, end]);
        canvas.lines(rays.chain(canvas.circle(disk)), THIN, rgba(palette::FOOTPRINT, 0.5))
    });
    canvas.put("cones", index, cone);
}

/// Draws a drone's planned footprint. Also draws a line from the drone to its setpoint, if the two are visibly apart.
fn draw_goals(canvas: &mut Canvas, index: usize, drone: &Drone, target: Option<&Target>) {
    let disk = target.filter(|target| target.state == TargetState::Active).map(|target| target.disk);
    canvas.put("targets", index, disk.and_then(|disk| canvas.lines(canvas.rim(disk), THIN, rgba(palette::TEXT, 0.6))));

    let setpoint = drone.setpoint().filter(|_| drone.task() != Task::Stand).map(|setpoint| setpoint.position);
    let apart =
        drone.pose().zip(setpoint).filter(|(pose, setpoint)| (pose - setpoint).norm() > canvas.metres(OFF_SETPOINT));
    let error_line = apart.and_then(|(pose, setpoint)| {
        let arms = [Vector3::x(), Vector3::y(), Vector3::z()].map(|axis| axis * canvas.metres(FOOT));
        let cross = arms.into_iter().flat_map(|arm| [setpoint - arm, setpoint + arm]);
        canvas.lines([pose, setpoint].into_iter().chain(cross), THICK, rgba(palette::WARNING, 1.0))
    });
    canvas.put("setpoints", index, error_line);
}
