//! Moves a drone aside, so that a camera can see an asset that the drone hides.
//!
//! A drone's *shadow* is the ground that it hides from a camera. When an asset has been hidden for a while, the drone
//! moves its shadow off the asset's likely place, if it can do so and still cover its own assets. It prefers a short
//! move that keeps its footprint small and displaces no other drone. Afterwards the drone goes back, unless that would
//! hide an asset again. In that case it stays aside, provided that its footprint is hardly larger there and no other
//! drone must make way.

use std::cell::Cell;

use multicover_solve::geometry::candidates::direction;
use multicover_solve::geometry::{Disk, Point, Vector, distance};

use super::navigator::Navigator;
use crate::camera::Camera;
use crate::config::{Config, Position};
use crate::drone::Drone;
use crate::planning::Snapshot;

/// When a drone moves aside to let a camera see a place, it leaves a gap between that place and the ground that it
/// still hides. The gap is at least the margin plus this many drone radii.
const ROOM: f64 = 0.25;
/// A drone that moves aside to let a camera see a hidden asset leaves a gap between the asset's likely place and the
/// ground that it still hides. Counted from when the drone was first due to move aside, the gap grows by one drone
/// radius for each whole period of this many seconds that the asset stays hidden. The reason is that the drone may be
/// off its setpoint, or the camera may not be where the parameters say.
const SECONDS_FOR_A_TRY: f64 = 4.0;
/// When a drone has moved aside and no longer has to reveal a hidden asset, it may stay aside so as not to hide an
/// asset again. It stays only if no other drone must make way for it, and if its footprint's radius is larger than it
/// would be at its usual place by no more than this share.
const NEARLY_FREE: f64 = 0.02;
/// A drone that must move out of a camera's line of sight tries positions on this many rings around the point that it
/// would otherwise fly to. The outermost ring is about twice as far out as is needed to reveal any one point under the
/// drone.
const RINGS: usize = 12;
const DIRECTIONS: usize = 12;
/// When a drone chooses where to move out of a camera's line of sight, each metre away from its target costs as much as
/// widening its footprint's radius by this many metres.
const COST_OF_WAY: f64 = 0.25;

/// A `place` on the ground that `camera` should see. The ground that a drone hides from the camera must stay at least
/// `room` metres away from the place.
#[derive(Clone, Copy)]
struct Sight {
    camera: Camera,
    place: Disk,
    room: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Sidestep {
    /// How far, and in which direction, the drone moves horizontally from its usual destination to clear the camera's
    /// view.
    pub offset: Vector,
    /// The camera whose view the drone has moved aside to clear.
    camera: Camera,
}

/// Chooses, for one tick, how each drone should move aside so that the cameras can see the assets that it hides.
pub(super) struct SidestepSearch<'a> {
    snapshot: &'a Snapshot,
    drones: &'a [Drone],
    sought: Vec<Sight>,
    /// Only one drone in each tick may search for a position that clears a camera's view, to bound the time that the
    /// tick takes. The drones take turns, and this is the lowest index of a drone that may search in this tick.
    first_turn: usize,
    /// The drone that has used this tick's one search for a position that clears a camera's view, if any.
    searcher: Cell<Option<usize>>,
    config: &'a Config,
}

/// A drone that may have to move aside from `goal`, the point that it flies to, so that a camera can see an asset.
pub(super) struct Sidestepper<'a> {
    pub drone: usize,
    pub navigator: &'a Navigator<'a>,
    pub goal: Point,
}

#[derive(Clone, Copy, PartialEq)]
enum CostLimit {
    NearlyFree,
    Any,
}

/// In metres: the gap to leave between the ground that a drone hides and a place that a camera must see. The gap grows
/// with `tries`, the number of whole periods of `SECONDS_FOR_A_TRY` seconds for which the asset has stayed hidden since
/// a drone was first due to move aside for it.
fn room(tries: f64, config: &Config) -> f64 {
    config.margin + (ROOM + tries) * config.drone_radius()
}

impl<'a> SidestepSearch<'a> {
    pub fn new(snapshot: &'a Snapshot, drones: &'a [Drone], first_turn: usize, config: &'a Config) -> Self {
        let sought = snapshot.hidings.iter().filter_map(|(_, hiding)| {
            let tries = (hiding.sought_for()? / SECONDS_FOR_A_TRY).floor();
            Some(Sight { camera: hiding.camera, place: hiding.place, room: room(tries, config) })
        });
        Self { snapshot, drones, sought: sought.collect(), first_turn, searcher: Cell::new(None), config }
    }

    /// The lowest index of a drone that may search in the next tick for a position that clears a camera's view. Only
    /// one drone searches in each tick, so the drones take turns.
    pub fn next_turn(&self) -> usize {
        self.searcher.get().map_or(0, |drone| drone + 1)
    }

    /// How the drone should move aside on this tick so that a camera can see an asset, given its move on the previous
    /// tick (`former`). `None` means that the drone does not move aside.
    pub fn step(&self, stepper: &Sidestepper, former: Option<Sidestep>) -> Option<Sidestep> {
        if self.sought.is_empty() && former.is_none() {
            return None;
        }
        let offset = former.map_or(Vector::zeros(), |step| step.offset);
        let at_goal = self.position(stepper, Vector::zeros());
        let positions = [self.position(stepper, offset), at_goal];
        let blocked = positions.into_iter().find_map(|position| self.first_hidden(position, &self.sought));
        if let Some(Sight { camera, .. }) = blocked {
            let offset = self.keep_or_search(stepper, offset, &self.sought, CostLimit::Any)?;
            return Some(Sidestep { offset, camera });
        }
        let camera = former?.camera;
        let assets = self.assets_near(at_goal, camera);
        self.first_hidden(at_goal, &assets)?;
        let offset = self.keep_or_search(stepper, offset, &assets, CostLimit::NearlyFree)?;
        Some(Sidestep { offset, camera })
    }

    /// Where the drone would hover if it moved aside by `offset` from `stepper.goal`, at the altitude that covers its
    /// assets from there.
    fn position(&self, stepper: &Sidestepper, offset: Vector) -> Position {
        let centre = stepper.goal + offset;
        self.config.position_over(&Disk::at(centre, stepper.navigator.planned_radius(centre)))
    }

    /// The first of the `sights`, each a place that a camera should see, that a drone at `position` would hide or
    /// nearly hide from that camera.
    fn first_hidden(&self, position: Position, sights: &[Sight]) -> Option<Sight> {
        sights.iter().copied().find(|Sight { camera, place, room }| {
            self.config.shadow(camera, position).is_some_and(|shadow| shadow.is_within(*room, place))
        })
    }

    /// The assets that a drone at `position` hides from `camera`, or could come to hide by moving a little aside. Each
    /// is returned as a place that the camera should see.
    fn assets_near(&self, position: Position, camera: Camera) -> Vec<Sight> {
        let Some(shadow) = self.config.shadow(&camera, position) else {
            return Vec::new();
        };
        let room = room(0.0, self.config);
        let near = 2.0 * (2.0 * shadow.radius + room);
        let places = self.snapshot.problem.assets.iter().map(|asset| Disk::at(asset.position(), 0.0));
        places.filter(|place| shadow.is_within(near, place)).map(|place| Sight { camera, place, room }).collect()
    }

    /// Chooses the offset from the drone's goal at which it blocks none of the cameras' `sights`. The present `offset`
    /// is kept if it is still acceptable, or if it is another drone's turn to search. Otherwise the result is the
    /// cheapest acceptable offset, or `None` if there is none.
    fn keep_or_search(
        &self,
        stepper: &Sidestepper,
        offset: Vector,
        sights: &[Sight],
        cost_limit: CostLimit,
    ) -> Option<Vector> {
        let has_turn = self.searcher.get().is_none() && stepper.drone >= self.first_turn;
        if !has_turn || self.cost(stepper, offset, sights, cost_limit).is_some() {
            return Some(offset);
        }
        self.searcher.set(Some(stepper.drone));
        let room = sights.iter().map(|sight| sight.room).fold(0.0, f64::max);
        let ring_step = 2.0 * (self.config.drone_clearance() + room) / RINGS as f64;
        let ring = |ring: usize| (0..DIRECTIONS).map(move |k| direction(k, DIRECTIONS) * ring_step * ring as f64);
        let steps = std::iter::once(Vector::zeros()).chain((1..=RINGS).flat_map(ring));
        let priced = steps.filter_map(|step| Some((self.cost(stepper, step, sights, cost_limit)?, step)));
        priced.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, step)| step)
    }

    /// The cost, in metres, of hovering at `offset` from the drone's goal. It adds up the footprint's radius, the
    /// distance by which other drones must make way, and a share of the offset's length. Returns `None` if the drone
    /// would leave the arena, fail to cover its assets, block one of the cameras' `sights`, or exceed `cost_limit`.
    fn cost(&self, stepper: &Sidestepper, offset: Vector, sights: &[Sight], cost_limit: CostLimit) -> Option<f64> {
        let centre = stepper.goal + offset;
        let is_possible = self.config.arena.contains(centre) && stepper.navigator.can_cover_from(centre);
        let position = self.position(stepper, offset);
        if !is_possible || self.first_hidden(position, sights).is_some() {
            return None;
        }
        let radius = self.config.beam().footprint(position).radius;
        let intrusion = self.intrusion(stepper.drone, centre);
        let at_goal = || self.config.beam().footprint(self.position(stepper, Vector::zeros())).radius;
        let is_affordable =
            cost_limit == CostLimit::Any || (intrusion == 0.0 && radius <= (1.0 + NEARLY_FREE) * at_goal());
        is_affordable.then(|| radius + intrusion + COST_OF_WAY * offset.norm())
    }

    /// In metres: the total distance by which the other drones would have to make way if `drone` hovered at `centre`.
    fn intrusion(&self, drone: usize, centre: Point) -> f64 {
        let others = self.drones.iter().enumerate().filter(|&(other, _)| other != drone);
        let places = others.filter_map(|(_, other)| other.setpoint_in_air()).map(|setpoint| setpoint.position.xy());
        places.map(|place| (self.config.guarded_separation() - distance(place, centre)).max(0.0)).sum()
    }
}
