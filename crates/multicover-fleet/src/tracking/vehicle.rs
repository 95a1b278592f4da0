//! What a drone's flight stack reports about the drone. A value is believed once two messages in a row give it.

/// In seconds: how long a flight stack's report of a drone's state stays valid. Without a newer report, the state then
/// becomes unknown.
const LIFETIME: f64 = 3.0;
/// The text with which a flight stack explains a drone's state is cut to this many characters.
const LONGEST_DETAIL: usize = 120;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum StackContact {
    #[default]
    Unknown,
    OnGround,
    InAir,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Control {
    #[default]
    Unknown,
    Ready,
    NotReady,
    Overridden,
}

/// Whether a drone is on the ground, and who controls it. `msg/VehicleState.msg` describes the values.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct VehicleState {
    pub contact: StackContact,
    pub control: Control,
}

#[derive(Clone, Default)]
pub(crate) struct Stack {
    /// When the flight stack last reported this drone's state, and what it reported, whether or not that state is
    /// believed yet.
    latest: Option<(f64, VehicleState)>,
    believed: VehicleState,
    /// The flight stack's explanation of its state. It is shown to people, and decides nothing.
    detail: String,
}

impl Stack {
    pub fn state(&self, now: f64) -> VehicleState {
        self.current(now).map_or_else(VehicleState::default, |_| self.believed)
    }

    pub fn detail(&self) -> &str {
        &self.detail
    }

    fn current(&self, now: f64) -> Option<VehicleState> {
        self.latest.filter(|(time, _)| now - time <= LIFETIME).map(|(_, state)| state)
    }

    pub(super) fn observe(&mut self, now: f64, state: VehicleState, detail: &str) {
        self.believed = self.state(now);
        let before = self.current(now).unwrap_or_default();
        if state.contact == before.contact {
            self.believed.contact = state.contact;
        }
        if state.control == before.control {
            self.believed.control = state.control;
            self.detail = detail.chars().filter(|c| !c.is_control()).take(LONGEST_DETAIL).collect();
        }
        self.latest = Some((now, state));
    }
}
