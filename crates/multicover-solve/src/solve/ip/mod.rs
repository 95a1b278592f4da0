//! Builds integer programs (IPs) and linear programs (LPs), and solves them with the HiGHS solver.
//!
//! The IPs come from the paper that README.md cites. They choose at most one disk for each drone from a list of
//! candidates, so that every asset lies in as many disks as it demands, at the least cost. A candidate is usually the
//! smallest disk around one, two or three assets.

mod highs;
mod lp;
mod program;
mod separation;
mod stragglers;

pub(crate) use lp::{Basis, Lp, Optimum, Vectors};
pub(crate) use program::{Column, Effort, Program, cost_unit};
pub(crate) use separation::solve_separated;
