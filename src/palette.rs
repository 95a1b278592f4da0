//! The colours that RViz and the pictures share. Most come from Okabe and Ito's palette for colour-blind readers.

/// Red, green and blue.
pub(crate) type Colour = [u8; 3];

pub(crate) const FOOTPRINT: Colour = [86, 180, 233];
pub(crate) const DRONE: Colour = [0, 114, 178];
pub(crate) const IDLE: Colour = [153, 153, 153];
/// The colour of the room's boxes.
pub(crate) const OBSTACLE: Colour = [176, 141, 105];
/// The colour of plain text on RViz's dark background, and of the rims of the drones' target disks there.
#[cfg(feature = "ros")]
pub(crate) const TEXT: Colour = [255; 3];
#[cfg(feature = "ros")]
pub(crate) const WARNING: Colour = [240, 228, 66];
/// The colour of assets that lack cover, of drones with a fault, and of errors.
pub(crate) const ALARM: Colour = [220, 30, 30];
/// A lighter form of `ALARM`, for text that must be readable on a dark background.
#[cfg(feature = "ros")]
pub(crate) const ALARM_TEXT: Colour = [255, 150, 140];
/// The colour of the ring that marks an asset which a drone hides from the cameras.
#[cfg(feature = "ros")]
pub(crate) const HIDDEN: Colour = [200, 170, 255];

/// The colour of an asset with the demand `kappa`. There is one colour each for κ = 0, 1, 2, and 3 or more.
pub(crate) fn of_kappa(kappa: u8) -> Colour {
    [IDLE, [0, 158, 115], [230, 159, 0], [204, 121, 167]][usize::from(kappa.min(3))]
}

/// The colours of the lines of a chart, in order.
pub(crate) const SERIES: [Colour; 6] = [DRONE, [230, 159, 0], [0, 158, 115], [204, 121, 167], [213, 94, 0], [0, 0, 0]];
