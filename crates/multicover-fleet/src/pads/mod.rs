//! The places where drones take off and land, and the turns that the drones take at them.
//!
//! [`home`] remembers each drone's pad. [`site`] finds places that are clear to land on, and [`queue`] says which
//! drones will soon be out of the way. [`dispatch()`] decides which spares take off, and which drones they relieve.

mod dispatch;
mod home;
mod queue;
mod site;

pub(crate) use dispatch::{Duty, Wait, dispatch};
pub(crate) use home::Home;
pub(crate) use queue::{Queue, nearest_first};
pub(crate) use site::{Blocker, Surroundings, robots};
