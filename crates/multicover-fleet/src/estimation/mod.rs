//! Estimators for one drone. Each reads the drone's poses, its flight stack's reports and its last setpoint, and some
//! read the surface under it. None of them knows the drone's mode.
//!
//! | Estimator | The question that it answers |
//! |---|---|
//! | [`link`] | Do the drone's poses arrive, and can they be true? |
//! | [`tracking_error`] | How far is the drone from its setpoint, and is that its controller's doing? |
//! | [`headway`] | Does the drone keep its setpoint waiting? |
//! | [`land_detector`] | Does the drone stand on something, or does it fly? |
//! | [`charge`] | How full is its battery? |

mod charge;
mod estimates;
mod headway;
mod land_detector;
mod link;
mod tracking_error;
mod vertical_response;

pub use charge::{BatteryAlarm, Charge};
pub(crate) use estimates::Estimates;
pub(crate) use headway::Headway;
pub(crate) use land_detector::{Contact, FIRM_PRESS, FOLLOWED, LEVEL, LIGHT_PRESS, SHORT_PRESS, is_sinking};
pub(crate) use link::judge_link;
pub use link::{Implausibility, Link};
