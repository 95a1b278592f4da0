//! What a drone is doing.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Phase {
    /// It has not joined yet, and has no setpoint.
    #[default]
    Absent,
    /// It climbs straight up.
    TakingOff,
    Flying,
    /// It has stopped reporting.
    Silent,
    /// It reports, but does not follow.
    Stuck,
}

impl Phase {
    /// Whether plans count on it.
    pub fn is_on_hand(self) -> bool {
        matches!(self, Self::TakingOff | Self::Flying)
    }

    /// Whether it has joined, but cannot be flown.
    pub fn is_out(self) -> bool {
        matches!(self, Self::Silent | Self::Stuck)
    }
}
