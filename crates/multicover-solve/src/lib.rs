//! The planning methods of multicover. They cover points with at most m disks of least total area, so that each point
//! lies in κ of them and the centres stay ℓ apart. This crate holds the geometry, the problem, the verifier and the
//! methods. It reads no files, and knows nothing of flying.
//!
//! **Depend on the crate `multicover` instead of this one.** It re-exports the part of this crate that stays the same
//! from release to release. Everything else here serves multicover's other crates, and may change in any release. Where
//! such an item is a field or a method of a re-exported type, it is marked `#[doc(hidden)]`.
#![warn(missing_docs)]

mod error;
pub mod geometry;
mod plan;
mod problem;
mod solve;
mod verify;

pub use error::Error;
pub use plan::{DISPROVED_BOUND, Plan, Status, StopReason, gap, shortfall_penalty};
pub use problem::{Asset, MAX_LENGTH, Obstacle, Problem};
pub use solve::{
    Agility, Cancel, DEFAULT_ALPHA, Departure, Inertia, Method, Options, WORK_PER_SECOND, blocked_assets, refit, solve,
    solve_with_progress,
};
pub use verify::{Shortfall, covers, is_covered, verify};
