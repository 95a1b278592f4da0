//! Steers one drone horizontally during one tick, towards its target or its landing place, and finds the altitude that
//! keeps its assets covered on the way.

use multicover_solve::geometry::enclosing::{enclose, farthest};
use multicover_solve::geometry::{Disk, Point, Vector};

use super::handover::AssetsToCover;
use super::pursuit::{ARRIVED, Pursuit, Steering};
use crate::config::{Config, Position, SHORTEST_LOOK_AHEAD};
use crate::drone::Drone;
use crate::room::Heights;
use crate::setpoint::Setpoint;

/// The number of bisection steps in the search for a velocity that keeps a drone's assets covered.
const HALVINGS: usize = 8;
/// In metres. A setpoint that is outside the arena or the altitude limits heads for a point this far inside them. A
/// setpoint stops just short of the point that it heads for, and would otherwise stay outside.
const INSET: f64 = 2.0 * ARRIVED;
/// In metres per second: the highest speed at which a drone descends to land.
const LANDING_SPEED: f64 = 0.4;
/// In metres per second: the speed at which a landing drone meets the ground, unless the vertical speed limit is lower.
const TOUCHING_SPEED: f64 = 0.12;
/// In metres above the expected ground: the height at which a landing drone has slowed to its final speed,
/// [`TOUCHING_SPEED`].
const TOUCHING_HEIGHT: f64 = 0.12;
/// In seconds: the time constant with which a landing drone's descent slows from [`LANDING_SPEED`] to
/// [`TOUCHING_SPEED`] as it nears the ground.
const FLARE: f64 = 1.2;
/// A descent is so slow that its setpoint can stop within this share of the drone's height. The drone is then still
/// high enough to dodge a robot that has driven under it.
const BRAKING_SHARE: f64 = 0.2;
/// In seconds: the response time of the vertical control law during a landing, in place of the usual
/// `Config::look_ahead`. With a slower response, the descent would slow down too late. If the ticks are so long that
/// this is fewer than `SHORTEST_LOOK_AHEAD` of them, that many ticks are used instead.
const DESCENT_LOOK_AHEAD: f64 = 0.5;
/// A footprint should reach a margin beyond its assets, but moving assets may use up `AssetsToCover::spare_margin` of
/// that margin. A drone regains this part slowly, because the plan may soon change again: it aims for a radius that
/// exceeds its present one by at most this share of `spare_margin`.
const RESTORING: f64 = 0.4;

/// Computes one drone's velocity and footprint radius for one tick, from its setpoint, its limits and the assets that
/// it must cover.
pub(super) struct Navigator<'a> {
    setpoint: Setpoint,
    floor: f64,
    may_climb: bool,
    /// The heights to which the boxes let the drone climb or sink on its present leg.
    heights: Heights,
    to_cover: &'a AssetsToCover,
    pub horizontal: Pursuit,
    vertical: Pursuit,
    config: &'a Config,
}

impl<'a> Navigator<'a> {
    pub fn new(setpoint: Setpoint, drone: &Drone, to_cover: &'a AssetsToCover, config: &'a Config) -> Self {
        Self {
            setpoint,
            floor: drone.floor(config),
            may_climb: drone.may_climb(),
            heights: Heights::ALL,
            to_cover,
            horizontal: Pursuit::horizontal(config),
            vertical: Pursuit::vertical(config),
            config,
        }
    }

    /// This navigator for a drone that must stay within `heights`.
    pub fn confined_to(self, heights: Heights) -> Self {
        Self { heights, ..self }
    }

    /// The greatest z that `altitude.max` and the boxes allow.
    fn ceiling(&self) -> f64 {
        self.config.ceiling().min(self.heights.highest)
    }

    pub fn position(&self) -> Position {
        self.setpoint.position
    }

    pub fn at(&self) -> Point {
        self.setpoint.position.xy()
    }

    pub fn velocity(&self) -> Vector {
        self.setpoint.velocity.xy()
    }

    pub fn z(&self) -> f64 {
        self.setpoint.position.z
    }

    /// The area of the setpoint's footprint divided by π, in m². A setpoint below `altitude.min` counts as being at
    /// that altitude.
    pub fn footprint_area(&self) -> f64 {
        self.config.beam().footprint(self.setpoint.position).radius.max(self.config.min_radius()).powi(2)
    }

    /// The point that the drone flies to, which is usually the centre of its `target`.
    ///
    /// While the drone still covers assets whose new drones have not arrived, it waits over the centre of the smallest
    /// circle around those assets and its own, provided that it can cover that circle from `altitude.max`. That takes
    /// far less area than covering them all from its target. It also puts this drone over its own new assets, so that
    /// their former drones can leave.
    pub fn goal(&self, target: &Disk) -> Point {
        if self.to_cover.keeps_others {
            let both = enclose(&[&self.to_cover.planned[..], &self.to_cover.kept].concat()).disk;
            let footprint = Disk { radius: both.radius + self.config.margin, ..both };
            if footprint.radius <= self.config.max_radius() && self.has_view_from(&footprint) {
                return self.within_fence(both.centre());
            }
        }
        self.within_fence(target.centre())
    }

    /// Whether a drone with this `footprint` would be clear of the boxes, and would see all of this drone's assets.
    pub fn has_view_from(&self, footprint: &Disk) -> bool {
        let position = self.config.position_over(footprint);
        let mut assets = self.to_cover.planned.iter().chain(&self.to_cover.kept);
        let is_clear = self.config.lowest_hovering_z(position.xy(), position.z) == position.z;
        is_clear && !assets.any(|&asset| self.config.is_shaded(position, asset))
    }

    /// Whether `target` is wider than the drone's assets need, because its drone must see over a box or stay above one.
    pub fn is_lifted(&self, target: &Disk) -> bool {
        target.radius > self.radius_over(&self.to_cover.planned, target.centre()).max(self.config.min_radius())
    }

    pub fn within_fence(&self, point: Point) -> Point {
        let arena = self.config.arena;
        if arena.contains(self.at()) { arena.clamp(point) } else { arena.grown(-INSET).clamp(point) }
    }

    /// The horizontal velocity `wanted`, limited so that the drone can climb fast enough to keep the assets that it
    /// must not lose on the way (`to_cover.kept`) inside its footprint. The result lies between `wanted` and the
    /// velocity towards the middle of those assets, and is the latter if no velocity is found that keeps them covered.
    pub fn keeping_cover(&self, wanted: Vector) -> Vector {
        if self.keeps_cover(wanted) {
            return wanted;
        }
        let middle = self.within_fence(enclose(&self.to_cover.kept).disk.centre());
        self.farthest_covering(self.horizontal.velocity_for(middle - self.at()), wanted)
    }

    /// Whether the drone, while it heads for the horizontal `velocity`, can climb fast enough to keep the assets that
    /// it must not lose on the way (`to_cover.kept`) inside its footprint.
    fn keeps_cover(&self, velocity: Vector) -> bool {
        let fastest_climb = (self.setpoint.velocity.z + self.vertical.authority()).min(self.vertical.speed);
        let highest = (self.z() + fastest_climb * self.vertical.look_ahead).min(self.ceiling());
        let highest = if self.may_climb { highest } else { self.z() };
        let widest = (highest - self.config.ground_z) * self.config.slope + self.stopping_error();
        self.to_cover.kept.is_empty() || self.keeping_radius(velocity) <= widest
    }

    /// Finds by bisection the velocity between `good` and `bad` that is nearest to `bad` and still keeps the drone's
    /// assets covered. Returns `good` if it finds none.
    pub fn farthest_covering(&self, mut good: Vector, mut bad: Vector) -> Vector {
        if self.keeps_cover(bad) {
            return bad;
        }
        for _ in 0..HALVINGS {
            let between = (good + bad) / 2.0;
            if self.keeps_cover(between) {
                good = between;
            } else {
                bad = between;
            }
        }
        good
    }

    /// Whether the setpoint is within one tick's climb of `altitude.max`, or of the room that a box leaves it.
    pub fn is_at_ceiling(&self) -> bool {
        self.z() + self.vertical.speed * self.vertical.period >= self.ceiling()
    }

    /// The least footprint radius that covers the assets that the drone must not lose on the way (`to_cover.kept`),
    /// from the point that the horizontal `velocity` is about to take it to.
    pub fn keeping_radius(&self, velocity: Vector) -> f64 {
        self.radius_over(&self.to_cover.kept, self.aim(velocity)) - self.to_cover.spare_margin
    }

    /// The footprint radius that covers the drone's planned assets from the point that it reaches by flying at
    /// `velocity` for `look_ahead` seconds. A drone whose way is blocked by other drones uses this radius, because it
    /// may never reach its target.
    pub fn reaching_radius(&self, velocity: Vector) -> f64 {
        self.planned_radius(self.aim(velocity))
    }

    /// The footprint radius that covers the drone's planned assets from `centre`. For an asset that is hidden from the
    /// cameras, the footprint must contain the whole disk in which that asset probably is.
    pub fn planned_radius(&self, centre: Point) -> f64 {
        let around = |place: &Disk| self.radius_over(&[place.centre()], centre) + place.radius;
        self.to_cover.hidden.iter().map(around).fold(self.radius_over(&self.to_cover.planned, centre), f64::max)
    }

    /// Whether `altitude.max` and the boxes let a drone over `centre` cover this drone's planned assets. An asset that
    /// is hidden from the cameras counts only as a point here, at its estimated position.
    pub fn can_cover_from(&self, centre: Point) -> bool {
        let footprint = Disk::at(centre, self.radius_over(&self.to_cover.planned, centre));
        footprint.radius <= self.config.max_radius() && self.has_view_from(&footprint)
    }

    /// The footprint radius that the drone should have at present in order to cover its planned assets when it arrives
    /// at `goal`. The drone climbs just in time, so the radius is smaller while `goal` is far away.
    ///
    /// `alone` is the velocity that the drone wanted, and `granted` is its velocity after making way for the others.
    /// The difference tells how far the drone is pushed off its goal, and the radius allows for that.
    pub fn timely_radius(&self, goal: Point, alone: Vector, granted: Vector) -> f64 {
        let AssetsToCover { spare_margin, keeps_others, .. } = self.to_cover;
        let pushed = (granted - alone) * self.horizontal.look_ahead;
        let least = self.planned_radius(goal + pushed) - spare_margin;
        let restored = self.config.beam().footprint(self.setpoint.position).radius + RESTORING * spare_margin;
        let radius = if *keeps_others { least } else { self.planned_radius(goal).min(restored).max(least) };
        let seconds_to_go = (goal - self.aim(alone)).norm() / self.horizontal.speed;
        radius - seconds_to_go * self.vertical.speed * self.config.slope
    }

    pub fn steer(&self, wanted: Vector) -> Steering {
        self.horizontal.steer(wanted, self.velocity(), self.setpoint.acceleration.xy())
    }

    /// The next vertical velocity on the way to `z`, or to the nearest height that the altitude limits and the boxes
    /// allow.
    pub fn climb_to(&self, z: f64) -> f64 {
        let ceiling = self.config.ceiling();
        let inset = if self.is_within_altitudes() { 0.0 } else { INSET.min((ceiling - self.floor) / 2.0) };
        let allowed = self.heights.clamp(z).min(ceiling - inset).max(self.floor + inset);
        let up = Vector::x();
        let wanted = self.vertical.velocity_for(up * (allowed - self.z()));
        self.vertical.steer(wanted, up * self.setpoint.velocity.z, up * self.setpoint.acceleration.z).next.x
    }

    /// The next vertical velocity of a descent, at `height` above the expected ground. The descent does not stop at the
    /// expected ground, because the real ground may be lower.
    pub fn descend(&self, height: f64) -> f64 {
        let flaring = TOUCHING_SPEED + (height - TOUCHING_HEIGHT).max(0.0) / FLARE;
        let stoppable = (2.0 * self.vertical.acceleration * BRAKING_SHARE * height.max(0.0)).sqrt();
        self.sink_at(flaring.min(stoppable).clamp(TOUCHING_SPEED, LANDING_SPEED))
    }

    /// The next vertical velocity of a descent that is so slow that the drone hardly sinks on once its setpoint stops.
    pub fn creep_down(&self) -> f64 {
        self.sink_at(TOUCHING_SPEED / 2.0)
    }

    fn sink_at(&self, speed: f64) -> f64 {
        let gentle = Pursuit {
            speed: self.vertical.speed.min(speed),
            look_ahead: DESCENT_LOOK_AHEAD.max(SHORTEST_LOOK_AHEAD * self.vertical.period),
            ..self.vertical
        };
        Self { vertical: gentle, ..*self }.climb_to(self.floor)
    }

    pub fn is_within_altitudes(&self) -> bool {
        (self.floor..=self.config.ceiling()).contains(&self.z())
    }

    /// Where the setpoint would be after flying at `velocity` for `look_ahead` seconds, which is the time that it takes
    /// to respond to a change.
    fn aim(&self, velocity: Vector) -> Point {
        self.at() + velocity * self.horizontal.look_ahead
    }

    /// In metres: the extra footprint radius that makes up for a setpoint stopping just short of the point that it
    /// flies to, both horizontally and vertically.
    fn stopping_error(&self) -> f64 {
        ARRIVED * (1.0 + self.config.slope)
    }

    /// The radius that covers `assets` from `centre`, with the margin. It is 0 if there are no assets.
    fn radius_over(&self, assets: &[Point], centre: Point) -> f64 {
        if assets.is_empty() {
            0.0
        } else {
            farthest(assets, centre).1.sqrt() + self.config.margin + self.stopping_error()
        }
    }
}
