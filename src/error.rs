//! The library's errors.

/// Why there is no plan. Unmet demand is no error: see [`Status::Partial`](crate::Status::Partial).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The problem or the options are out of range.
    #[error("{0}")]
    InvalidInput(String),
    /// The method would need too much memory for this problem.
    #[error("{0}")]
    TooLarge(String),
    /// The disks break a limit of the problem.
    #[error("invalid plan: {0}")]
    InvalidPlan(String),
    /// The IP solver failed.
    #[error("HiGHS failed: {0}")]
    Solver(String),
}
