//! The land detector: it decides whether a drone stands on something or flies.
//!
//! Evidence is weighed on every pose, whatever was concluded before. A drone that follows a moving setpoint flies. A
//! drone that is at rest on a known surface stands. A drone that does not sink although its setpoint does is held up by
//! something. If there is no evidence, the last conclusion stays. PX4's land detector works in a similar way.

use multicover_solve::geometry::distance;

use super::tracking_error::Finding;
use super::vertical_response::{Ascent, Descent, Heights};
use crate::config::{Config, Position};
use crate::setpoint::Setpoint;
use crate::tracking::{Control, Fix, StackContact, VehicleState};

/// In metres: a drone that is less than this above a known surface may be standing on it.
pub(crate) const LEVEL: f64 = 0.05;
/// In metres: a drone that rises or sinks this far with its setpoint is flying. Noise cannot move a pose so far.
pub(crate) const FOLLOWED: f64 = 0.08;
/// In metres: how deeply a setpoint must press a drone on a known surface before the drone counts as landed.
pub(crate) const LIGHT_PRESS: f64 = 0.1;
/// In metres: how deeply a setpoint must press a drone that is not known to fly, if the setpoint then stops.
pub(crate) const SHORT_PRESS: f64 = 0.15;
/// In metres: how deeply a setpoint must press any other drone. Near the ground, a flying drone can float well above
/// its setpoint.
pub(crate) const FIRM_PRESS: f64 = 0.5;
/// In seconds: a drone has stalled once it has been pressed for this long. It counts as held up after `max_lag` more,
/// or after half of that if it touches a known surface.
const SECONDS_TO_STALL: f64 = 0.5;
/// In metres: a setpoint that is this far above a standing drone may lift it.
const LIFTING: f64 = 0.025;
/// In seconds: for this long after its setpoint was above it, a drone may be rising although its flight stack still
/// says that it is on the ground.
const LIFT_OFF_TIME: f64 = 1.0;
/// In metres a second: a setpoint that sinks more slowly than this has stopped.
const STOPPED: f64 = 0.01;
/// In metres: a drone has left the place where it stood once it is this far beside it.
const BESIDE: f64 = 0.25;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Contact {
    /// The drone may hover, stand on something, or be in someone's hand.
    #[default]
    Unknown,
    /// The drone is on the ground, as far as its poses or its flight stack show. It could still hover a few centimetres
    /// above it, or be lifting off.
    Standing,
    /// The drone has been pressed onto a known surface, or its flight stack says that it is on the ground and
    /// its setpoint has not been lifting it.
    Landed,
    /// The drone does not sink when pressed, but no known surface is under it. It stands on something that the node
    /// does not know, or it ignores its setpoint.
    Perched,
    Air,
}

impl Contact {
    pub fn is_on_ground(self) -> bool {
        matches!(self, Self::Standing | Self::Landed)
    }

    /// Whether the drone is on the ground, or is held up by something else.
    pub fn is_supported(self) -> bool {
        self.is_on_ground() || self == Self::Perched
    }
}

/// Whether a setpoint is on its way down.
pub(crate) fn is_sinking(setpoint: &Setpoint) -> bool {
    setpoint.velocity.z < -STOPPED
}

/// Whether a drone at `position` is clearly above, below or beside `place`.
fn is_away_from(place: Position, position: Position) -> bool {
    (position.z - place.z).abs() > FOLLOWED || distance(position.xy(), place.xy()) > BESIDE
}

/// What the land detector is told on each tick on which the drone has a believed pose.
pub(super) struct Observation<'a> {
    pub fix: &'a Fix,
    pub setpoint: Setpoint,
    /// The z of the known surface under the drone.
    pub ground: f64,
    pub stack: VehicleState,
    /// What the last restart of the setpoint has shown, if that has just become clear.
    pub finding: Option<Finding>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct LandDetector {
    contact: Contact,
    /// Where the drone was when evidence last decided its contact.
    decided_at: Position,
    /// Where the drone was when it was last on the ground, unless it has since risen or sunk with its setpoint.
    stood_at: Option<Position>,
    /// The z of the known surface under the drone, at its last pose.
    ground: f64,
    /// Whether that surface has come up to the flying drone, as when a box is declared around it. The drone is then
    /// level with the surface without having come down on it.
    has_ground_risen: bool,
    was_picked_up: bool,
    has_been_up: bool,
    /// Where the setpoint was when the drone was last perched, unless it has since proved to fly or to be on the
    /// ground.
    pressed_to: Option<Position>,
    /// The last time at which the setpoint was above the drone.
    lifted_at: Option<f64>,
    /// The last time at which the setpoint was sinking.
    lowered_at: f64,
    ascent: Ascent,
    descent: Descent,
    has_just_followed: bool,
}

impl LandDetector {
    /// The detector for a drone whose first believed pose is `position`, over a known surface at the z `ground`.
    /// With `autostart`, or without `use_drone_poses`, a drone that is high is taken to be flying.
    pub(super) fn new(position: Position, ground: f64, stack: StackContact, config: &Config) -> Self {
        let is_high = !config.is_low(position.z) && stack != StackContact::OnGround;
        let contact = if position.z < ground + LEVEL {
            Contact::Standing
        } else if is_high && (config.autostart || !config.use_drone_poses) {
            Contact::Air
        } else {
            Contact::Unknown
        };
        let mut detector = Self { contact, decided_at: position, ground, ..Self::default() };
        detector.measure_from(position.z, position.z);
        detector
    }

    /// Begins to measure the drone's response anew, because its setpoint has jumped.
    pub(super) fn measure_from(&mut self, z: f64, setpoint_z: f64) {
        let heights = Heights { drone: z, setpoint: setpoint_z };
        self.ascent = Ascent::from(heights);
        self.descent = Descent::from(heights);
    }

    pub(super) fn update(&mut self, observation: &Observation, config: &Config) {
        let position = observation.fix.median;
        let heights = Heights { drone: position.z, setpoint: observation.setpoint.position.z };
        let has_risen = self.ascent.update(heights);
        let has_sunk = self.descent.update(observation.fix, heights);
        self.has_just_followed = has_risen || has_sunk;
        if heights.setpoint > heights.drone + LIFTING {
            self.lifted_at = Some(observation.fix.time);
            // Under a rising setpoint, the drone may leave the ground at any moment. A landing must then be proved
            // anew.
            if self.contact == Contact::Landed && observation.setpoint.velocity.z > 0.0 {
                self.contact = Contact::Standing;
            }
        }
        if is_sinking(&observation.setpoint) {
            self.lowered_at = observation.fix.time;
        }
        self.watch_ground(observation);
        if let Some(contact) = self.weigh_evidence(observation, config) {
            let has_slipped = self.contact == Contact::Perched && position.z < self.decided_at.z - FOLLOWED;
            self.was_picked_up = contact == Contact::Unknown && self.contact.is_supported() && !has_slipped;
            self.contact = contact;
            self.decided_at = position;
        }
        if self.contact.is_on_ground() {
            self.stood_at = Some(position);
        } else if self.has_just_followed {
            self.stood_at = None;
        }
        let is_up = self.contact == Contact::Air || !config.is_low(position.z);
        self.has_been_up = !self.contact.is_supported() && (self.has_been_up || is_up);
        self.watch_perch(observation);
    }

    fn watch_ground(&mut self, observation: &Observation) {
        let &Observation { fix, ground, .. } = observation;
        let is_near = self.contact == Contact::Air && fix.median.z < ground + FOLLOWED;
        self.has_ground_risen = is_near && (self.has_ground_risen || ground > self.ground + LEVEL);
        self.ground = ground;
    }

    /// A drone that only seemed to be perched comes to rest at its setpoint once it obeys again, or answers a restart
    /// of that setpoint with its steady error. It was then not picked up. Any other drone that counts as picked up may
    /// really be in a hand.
    fn watch_perch(&mut self, observation: &Observation) {
        let fix = observation.fix;
        match self.contact {
            Contact::Perched => self.pressed_to = Some(observation.setpoint.position),
            Contact::Unknown => {
                let is_at_setpoint = self.pressed_to.is_some_and(|setpoint| !is_away_from(setpoint, fix.median));
                let obeys = self.pressed_to.is_some() && observation.finding == Some(Finding::Obeys);
                self.was_picked_up &= !(obeys || (is_at_setpoint && fix.motion.is_still()));
            }
            Contact::Standing | Contact::Landed | Contact::Air => self.pressed_to = None,
        }
    }

    /// The drone's contact with the ground according to the strongest evidence, or `None` if there is no evidence.
    fn weigh_evidence(&self, observation: &Observation, config: &Config) -> Option<Contact> {
        let &Observation { fix, ground, stack: VehicleState { contact: stack, control }, .. } = observation;
        let height = fix.median.z - ground;
        let is_on_level = height < LEVEL;
        let is_held_up = self.is_held_up(observation, config);
        // A wrong report of ON_GROUND must not stop the motors of a drone that flies after our setpoints. For such a
        // drone, the report is believed only once the drone has stopped sinking under a setpoint that presses it. A
        // drone that has not left the place where it stood was in the air only by its stack's word.
        let ignores_setpoints = matches!(control, Control::NotReady | Control::Overridden);
        let is_where_it_stood = self.stood_at.is_some_and(|place| !is_away_from(place, fix.median));
        let may_be_flown = self.contact == Contact::Air && !ignores_setpoints && !is_where_it_stood;
        let stack_says_down = stack == StackContact::OnGround && (!may_be_flown || is_held_up);
        // A box or a raised pad may be declared higher than it is. So on its level, a report of IN_AIR is believed.
        let hovers_over_box = self.has_ground_risen || (stack == StackContact::InAir && !config.is_low(ground));
        let may_be_lifting = self.lifted_at.is_some_and(|time| fix.time - time < LIFT_OFF_TIME) && !is_held_up;
        let was_moved = match self.contact {
            Contact::Air => observation.finding == Some(Finding::Displaced),
            Contact::Unknown => false,
            Contact::Standing | Contact::Landed | Contact::Perched => {
                !is_on_level && is_away_from(self.decided_at, fix.median)
            }
        };

        if self.has_just_followed && !is_on_level {
            Some(Contact::Air)
        } else if is_held_up && is_on_level {
            Some(Contact::Landed)
        } else if stack_says_down {
            Some(if may_be_lifting { Contact::Standing } else { Contact::Landed })
        } else if is_on_level && fix.motion.is_still() && !hovers_over_box {
            Some(if self.contact == Contact::Landed { Contact::Landed } else { Contact::Standing })
        } else if stack == StackContact::InAir && height > FOLLOWED {
            Some(Contact::Air)
        } else if is_held_up && stack != StackContact::InAir {
            Some(if self.contact == Contact::Landed { Contact::Landed } else { Contact::Perched })
        } else if was_moved {
            Some(Contact::Unknown)
        } else if self.cannot_be_probed(observation, config) {
            Some(Contact::Air)
        } else {
            None
        }
    }

    /// Whether the drone is at rest over the edge of a box, where no probe has room to show that it flies. It
    /// is then taken to fly, because it could otherwise never be moved away or landed.
    fn cannot_be_probed(&self, observation: &Observation, config: &Config) -> bool {
        let &Observation { fix, setpoint, .. } = observation;
        let is_in_doubt = self.contact == Contact::Unknown && !self.was_picked_up;
        is_in_doubt && fix.motion.has_long_rested() && config.is_stopped_over_edge(setpoint.position)
    }

    /// Whether the setpoint has pressed deeply enough, and for long enough, to show that the drone can sink no farther.
    fn is_held_up(&self, observation: &Observation, config: &Config) -> bool {
        let &Observation { fix, setpoint, ground, stack, .. } = observation;
        let depth = self.descent.depth(setpoint.position.z);
        let touches_ground = fix.median.z < ground + LEVEL / 2.0;
        match stack.contact {
            StackContact::OnGround => self.has_stalled(),
            StackContact::Unknown if touches_ground => {
                depth >= LIGHT_PRESS && self.descent.pressed_for() >= SECONDS_TO_STALL + config.max_lag / 2.0
            }
            StackContact::Unknown | StackContact::InAir => {
                let has_stopped = !self.was_just_lowered(fix, config);
                let needed = if has_stopped && self.contact != Contact::Air { SHORT_PRESS } else { FIRM_PRESS };
                self.has_resisted(config) && depth >= needed
            }
        }
    }

    pub fn contact(&self) -> Contact {
        self.contact
    }

    /// Whether the drone has left what supported it, upwards or sideways, without following its setpoint. Someone is
    /// then probably holding it, or has put it down elsewhere.
    pub fn was_picked_up(&self) -> bool {
        self.was_picked_up
    }

    /// Whether the drone has flown, or been well above the ground, since it was last known to stand. It may then be
    /// hovering, however low it is now.
    pub fn has_been_up(&self) -> bool {
        self.has_been_up
    }

    /// Whether the setpoint was sinking so recently that the drone may still be on its way down to it.
    pub fn was_just_lowered(&self, fix: &Fix, config: &Config) -> bool {
        fix.time - self.lowered_at < config.settling_time()
    }

    /// Whether the last pose has shown that the drone rises or sinks with its setpoint.
    pub(super) fn has_just_followed(&self) -> bool {
        self.has_just_followed
    }

    /// Whether the drone has not sunk for a moment, whatever its setpoint does.
    pub fn has_stopped_sinking(&self) -> bool {
        self.descent.stopped_for() >= SECONDS_TO_STALL
    }

    /// Whether the drone has stopped sinking for a moment although its setpoint sinks. It may have touched down.
    pub fn has_stalled(&self) -> bool {
        self.descent.pressed_for() >= SECONDS_TO_STALL
    }

    /// Whether the drone has stalled for longer than the lag of its controller can explain.
    pub fn has_resisted(&self, config: &Config) -> bool {
        self.descent.pressed_for() >= SECONDS_TO_STALL + config.max_lag
    }

    /// The z below which a setpoint presses the drone, unless the drone follows it down.
    pub fn pressing_z(&self) -> f64 {
        self.descent.pressing_z()
    }
}
