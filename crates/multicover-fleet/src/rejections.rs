//! Input that was refused or looks wrong, counted by cause, and the limits that input is checked against.

use std::collections::BTreeMap;

use super::config::Position;

pub(super) const MAX_ASSETS: usize = 10_000;
pub const MAX_PRIORITIES: usize = 100_000;
/// The most frames that the node's copy of the tf tree holds. That allows two frames for each asset, such as one for
/// the robot and one for a marker that is mounted on it.
pub const MAX_FRAMES: usize = 2 * MAX_ASSETS;
pub const MAX_ID_BYTES: usize = 128;
/// In metres: the largest coordinate that is accepted. No two places on Earth are this far apart.
const MAX_COORDINATE: f64 = 1e8;

/// What was wrong with a piece of input. [`Cause::describe`] explains each cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    NotFinite,
    OutOfRange,
    Hidden,
    WrongFrame,
    OwnDrone,
    OutsideArena,
    RepeatedId,
    BadId,
    TooManyAssets,
    TooManyPriorities,
    OffTheGround,
    BadBattery,
    WrongType,
    Undecodable,
    MissingFrame,
    StaleLink,
    FrameLoop,
    BadTransform,
    TooManyFrames,
    UnseenId,
    Vanishing,
    StayedHidden,
}

impl Cause {
    /// Whether the cause is normal and needs no warning. Many trackers routinely list bodies that they cannot see at
    /// the moment, and list our own drones among the robots.
    pub fn is_routine(self) -> bool {
        matches!(self, Self::Hidden | Self::OwnDrone)
    }

    /// Returns the cause's key in the diagnostics, and a message that explains the cause to the user.
    pub fn describe(self) -> (&'static str, String) {
        match self {
            Self::NotFinite => ("not_finite", "skipped a position that is not finite".into()),
            Self::OutOfRange => ("out_of_range", format!("skipped a position beyond ±{MAX_COORDINATE:e} m")),
            Self::Hidden => (
                "hidden",
                "skipped a body that the tracker cannot see (it is at the origin, with a zero quaternion)".into(),
            ),
            Self::WrongFrame => ("wrong_frame", "refused a message in the wrong frame".into()),
            Self::OwnDrone => ("own_drone", "ignored a drone that the tracker lists among the assets".into()),
            Self::OutsideArena => ("outside_arena", "ignored an asset outside the arena or asset_area".into()),
            Self::RepeatedId => {
                ("repeated_id", "a message lists the same id more than once, so only its last pose is used".into())
            }
            Self::BadId => ("bad_id", format!("refused an id that is not 1 to {MAX_ID_BYTES} bytes of text")),
            Self::TooManyAssets => ("too_many_assets", format!("refused an asset beyond the limit of {MAX_ASSETS}")),
            Self::OffTheGround => (
                "off_the_ground",
                "an asset is far below or above ground_z, but is covered anyway; check ground_z, and that the \
                 tracker is not set to y up"
                    .into(),
            ),
            Self::BadBattery => {
                ("bad_battery", "ignored a battery message whose percentage is not between 0 and 1".into())
            }
            Self::WrongType => ("wrong_type", "a topic has a message type that the node cannot read".into()),
            Self::Undecodable => ("undecodable", "skipped a message that cannot be decoded".into()),
            Self::MissingFrame => ("missing_frame", "a tf frame is missing".into()),
            Self::StaleLink => ("stale_link", "refused a pose that depends on a stale tf link".into()),
            Self::FrameLoop => {
                ("frame_loop", "refused a pose because its tf links form a loop or too long a chain".into())
            }
            Self::BadTransform => ("bad_transform", "refused an invalid tf link".into()),
            Self::TooManyFrames => ("too_many_frames", format!("refused a tf frame beyond the limit of {MAX_FRAMES}")),
            Self::UnseenId => ("unseen_id", "kappa.assets names an asset that has not been seen".into()),
            Self::Vanishing => (
                "vanishing",
                "assets keep vanishing under the drones and coming back; if a camera tracks them, \
                 set or check camera.<name>.position and drone_radius"
                    .into(),
            ),
            Self::StayedHidden => {
                ("stayed_hidden", "stopped covering an asset that stayed hidden from the cameras for too long".into())
            }
            Self::TooManyPriorities => {
                ("too_many_priorities", format!("refused a priority beyond the limit of {MAX_PRIORITIES} ids"))
            }
        }
    }
}

pub(super) fn check_id(id: &str) -> Result<(), Cause> {
    if (1..=MAX_ID_BYTES).contains(&id.len()) && !id.contains('\0') { Ok(()) } else { Err(Cause::BadId) }
}

pub(super) fn implausible(position: Position) -> Option<Cause> {
    if !position.iter().all(|coordinate| coordinate.is_finite()) {
        return Some(Cause::NotFinite);
    }
    (position.coords.amax() > MAX_COORDINATE).then_some(Cause::OutOfRange)
}

/// A tally of refused or suspect input. For each cause that has occurred, it holds the number of cases and a
/// description of the last case.
#[derive(Clone, Debug, Default)]
pub struct Rejections(BTreeMap<Cause, (u64, String)>);

impl Rejections {
    pub fn add(&mut self, cause: Cause, detail: String) {
        let entry = self.0.entry(cause).or_default();
        *entry = (entry.0 + 1, detail);
    }

    /// One warning for each cause that has occurred, except for the causes in `skipped`.
    pub fn warnings(&self, skipped: &[Cause]) -> impl Iterator<Item = String> {
        let causes = self.iter().filter(|(cause, ..)| !skipped.contains(cause));
        causes.map(|(cause, count, last)| format!("{} (cases: {count}, the last one: {last})", cause.describe().1))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Cause, u64, &str)> {
        self.0.iter().map(|(&cause, (count, detail))| (cause, *count, detail.as_str()))
    }
}
