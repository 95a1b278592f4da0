//! Decides which drone makes way for which. This only helps the drones to get through and to fly smoothly. The
//! separation is enforced later, in the module `safety`.
//!
//! Each pair of nearby drones has a limit on how fast the two may approach each other, as in a velocity damper. A few
//! Gauss–Seidel passes over the pairs correct the velocities that break a limit. The two drones share each correction
//! in proportion to their compliance, which is a weight for how readily each gives way.

use multicover_solve::geometry::candidates::direction;
use multicover_solve::geometry::{Point, Vector, distance_squared};

use super::pursuit::Pursuit;
use crate::config::Config;
use crate::room::Airspace;

/// How many times the velocities of all pairs of nearby drones are corrected in one tick. Several passes are needed
/// because pushing a drone away from one neighbour can push it towards another.
const PASSES: usize = 4;
/// A drone that flies behind another needs a gap beyond the separation: its braking distance, plus the distance that it
/// flies in this many ticks. In one tick, the safety filter lets a setpoint use up only half of the spare gap, so the
/// setpoint needs two ticks' flight to spare in order to keep its speed. The filter also adds half a tick's flight to
/// the braking distance, because the last tick of a stop brakes more gently.
const TRAILING_PERIODS: f64 = 2.5;
/// In metres: the extra distance that is kept from a drone that has just accelerated at the limit, because such a drone
/// may overshoot its setpoint. The distance is smaller after a gentler acceleration, and fades with time.
const OVERSHOOT_ALLOWANCE: f64 = 0.02;
/// Two drones are not pushed apart if they are heading to come closer than they should by no more than this share of
/// the separation. That allows for rounding.
const NEGLIGIBLE: f64 = 1e-6;

/// A drone's setpoint, or a fixed place that the other drones must keep clear of.
pub(super) struct Traveller {
    pub drone: usize,
    pub at: Point,
    pub z: f64,
    pub velocity: Vector,
    /// From 0 to 1: how hard the setpoint has lately accelerated. A real drone overshoots after a hard acceleration.
    pub recent_effort: f64,
    /// How readily this drone gives way. When two drones must move apart, they share the correction in proportion to
    /// this weight. 0 means that this one never gives way.
    pub compliance: f64,
    /// Whether this is only a place that a drone has claimed for a take-off or a landing.
    pub is_claim: bool,
    /// Whether this drone may fly through the places that others have claimed.
    pub crosses_claims: bool,
    /// The horizontal velocity that the drone heads for. [`make_way`] changes it so that the drone avoids the others.
    pub wanted: Vector,
}

/// Two drones, or a drone and a fixed place, that could come closer than the separation within the time that a setpoint
/// takes to respond (`look_ahead`).
struct Encounter {
    pair: [usize; 2],
    /// The unit vector that points from the position of `pair[1]` to that of `pair[0]`.
    normal: Vector,
    /// In metres per second: how fast the two members of the pair may approach each other. A negative value means that
    /// they must move apart.
    closing: f64,
}

/// Changes each drone's `wanted` velocity, with the aim that the points that the drones would reach in
/// `pursuit.look_ahead` seconds keep the separation. The number of corrections is limited, so in a crowd that aim may
/// be missed. A corrected velocity leads to a point inside the arena and beside the boxes, as far as the speed limit
/// allows.
pub(super) fn make_way(travellers: &mut [Traveller], pursuit: &Pursuit, airspace: &Airspace, config: &Config) {
    let encounters = encounters(travellers, pursuit, config);
    let negligible = NEGLIGIBLE * config.separation / pursuit.look_ahead;
    for _ in 0..PASSES {
        for &Encounter { pair: [first, second], normal, closing } in &encounters {
            let excess = normal.dot(&(travellers[second].wanted - travellers[first].wanted)) - closing;
            if excess > negligible {
                let push = normal * (excess / (travellers[first].compliance + travellers[second].compliance));
                travellers[first].push(push, pursuit, airspace);
                travellers[second].push(-push, pursuit, airspace);
            }
        }
    }
}

fn encounters(travellers: &[Traveller], pursuit: &Pursuit, config: &Config) -> Vec<Encounter> {
    let room = (config.guarded_separation() + config.planned_separation()) / 2.0;
    let head_on_speed = 2.0 * pursuit.speed;
    let fastest = travellers.iter().map(|it| it.velocity.norm()).fold(0.0, f64::max);
    let longest_trailing = fastest * seconds_to_stop(fastest, pursuit);
    // Most pairs are farther apart than this, and cannot meet in time whatever their velocities are.
    let out_of_reach = room + OVERSHOOT_ALLOWANCE + longest_trailing + head_on_speed * pursuit.look_ahead;
    let mut encounters = Vec::new();
    for (first, a) in travellers.iter().enumerate().filter(|_| room > 0.0) {
        for (second, b) in travellers[..first].iter().enumerate() {
            if distance_squared(a.at, b.at) > out_of_reach.powi(2) {
                continue;
            }
            if a.drone == b.drone || a.compliance + b.compliance == 0.0 || a.ignores(b) || b.ignores(a) {
                continue;
            }
            let offset = a.at - b.at;
            let normal = offset.try_normalize(0.0).unwrap_or_else(|| direction(first, travellers.len()));
            let spare = offset.norm()
                - room
                - OVERSHOOT_ALLOWANCE * a.recent_effort.max(b.recent_effort)
                - trailing(a, b, normal, pursuit);
            let closing = spare / pursuit.look_ahead;
            if closing < head_on_speed {
                encounters.push(Encounter { pair: [first, second], normal, closing });
            }
        }
    }
    encounters
}

/// In metres: the extra distance that one drone needs to stop behind the other, if both fly the same way along
/// `normal`, the direction of the line between them. The module `safety` does not count on the leading drone moving on,
/// so it holds the following drone back by this much.
fn trailing(a: &Traveller, b: &Traveller, normal: Vector, pursuit: &Pursuit) -> f64 {
    let along_a = a.velocity.dot(&normal);
    let along_b = b.velocity.dot(&normal);
    if along_a * along_b <= 0.0 {
        return 0.0;
    }
    let speed = a.velocity.norm().min(b.velocity.norm());
    along_a.abs().min(along_b.abs()) * seconds_to_stop(speed, pursuit)
}

/// The distance that a following drone needs to stop from `speed`, as the seconds in which it flies that far at
/// `speed`.
fn seconds_to_stop(speed: f64, pursuit: &Pursuit) -> f64 {
    speed / (2.0 * pursuit.acceleration) + TRAILING_PERIODS * pursuit.period
}

impl Traveller {
    pub fn fixed(drone: usize, at: Point) -> Self {
        Self {
            drone,
            at,
            z: 0.0,
            velocity: Vector::zeros(),
            recent_effort: 0.0,
            compliance: 0.0,
            is_claim: false,
            crosses_claims: false,
            wanted: Vector::zeros(),
        }
    }

    pub fn ignores(&self, other: &Self) -> bool {
        self.crosses_claims && other.is_claim
    }

    fn push(&mut self, push: Vector, pursuit: &Pursuit, airspace: &Airspace) {
        if self.compliance > 0.0 {
            let aim = self.at + (self.wanted + push * self.compliance) * pursuit.look_ahead;
            let aim = airspace.slide(self.at.coords.push(self.z).into(), airspace.arena().clamp(aim));
            self.wanted = ((aim - self.at) / pursuit.look_ahead).cap_magnitude(pursuit.speed);
        }
    }
}
