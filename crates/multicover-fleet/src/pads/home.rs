//! A drone's pad, and what the node has learnt about the ground from the drone's last take-off.

use multicover_solve::geometry::distance;

use crate::config::{Config, Position};

/// In metres: a drone is on or over a pad if it is within this horizontal distance of it.
const PAD_RADIUS: f64 = 0.25;
/// In metres: a drone that is this far below a supposed surface shows that the surface is not there.
const NO_SURFACE: f64 = 0.2;

#[derive(Clone, Copy, Default)]
pub(crate) struct Home {
    /// The pad that the parameters give, if any.
    given: Option<Position>,
    pad: Option<Position>,
    /// Where the drone reported itself when it last took off.
    lift_off: Option<Position>,
}

fn is_over(place: Position, position: Position) -> bool {
    distance(place.xy(), position.xy()) < PAD_RADIUS
}

impl Home {
    pub fn new(given: Option<Position>) -> Self {
        Self { given, pad: given, lift_off: None }
    }

    /// Notes that the drone takes off from `position`. That place becomes its pad, unless the parameters give one. If
    /// the drone stands on its given pad, the pad gets the z that the drone reports.
    pub fn note_lift_off(&mut self, position: Position) {
        self.lift_off = Some(position);
        self.pad = Some(match self.given {
            Some(given) if is_over(given, position) => Position::new(given.x, given.y, position.z),
            Some(given) => given,
            None => position,
        });
    }

    /// Notes that the drone is being flown at `position`. If it has no pad, as after a restart of the node, the surface
    /// below becomes its pad.
    pub fn note_flight(&mut self, position: Position, config: &Config) {
        if self.pad.is_none() {
            self.pad = Some(Position::new(position.x, position.y, config.room.surface_under(position)));
        }
    }

    pub fn pad(&self) -> Option<Position> {
        self.pad
    }

    pub fn lift_off(&self) -> Option<Position> {
        self.lift_off
    }

    fn places(&self) -> impl Iterator<Item = Position> {
        [self.lift_off, self.pad].into_iter().flatten()
    }

    /// The z that the drone would report on the surface under `position`. A place where the drone has stood, and its
    /// pad, take precedence over the room.
    pub fn surface_under(&self, position: Position, config: &Config) -> f64 {
        let own = self.places().filter(|&place| is_over(place, position)).map(|place| place.z);
        let mut surfaces = own.chain([config.room.surface_under(position)]);
        surfaces.find(|&z| position.z > z - NO_SURFACE).unwrap_or(self.lowest_ground(config))
    }

    /// The z at which a descent from `position` should have slowed down. A drone that reported a high z at its take-off
    /// may do so on the ground everywhere, so that z counts until the drone is well below it.
    pub fn touch_down_z(&self, position: Position, config: &Config) -> f64 {
        let at_lift_off = self.lift_off.map(|place| place.z).filter(|&z| position.z > z - NO_SURFACE);
        at_lift_off.into_iter().fold(self.surface_under(position, config), f64::max)
    }

    /// The lowest z at which the ground under the drone might lie: the floor, its pad, or the place where it took off.
    pub fn lowest_ground(&self, config: &Config) -> f64 {
        self.places().map(|place| place.z).fold(config.room.floor_z(), f64::min)
    }

    /// The least z of the drone's setpoint in flight. It lies well above the drone's pad and above the place where the
    /// drone took off, so that hovering is never mistaken for standing there.
    pub fn floor_in_flight(&self, config: &Config) -> f64 {
        let above_places = self.places().map(|place| place.z + config.low_height());
        // A drone that is told to land may not climb, so it stays high enough to get back onto the box under its pad.
        let above_box = |pad: Position| config.lowest_hovering_z(pad.xy(), pad.z);
        let for_way_home = self.pad.filter(|&pad| config.landing_room(pad).is_none_or(|(room, _)| room >= 0.0));
        above_places.chain(for_way_home.map(above_box)).fold(config.floor(), f64::max).min(config.ceiling())
    }
}
