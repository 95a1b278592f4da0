//! What planning remembers about each lane's jobs.

use std::sync::Arc;

use super::job::Lane;
use super::snapshot::Snapshot;
use crate::solve::Cancel;

pub(super) struct LaneState {
    pub busy: bool,
    pub cancel: Cancel,
    /// What its last job worked on.
    pub snapshot: Option<Arc<Snapshot>>,
    pub not_before: f64,
    /// When its last job ended.
    pub ended: Option<f64>,
    /// Whether its next job starts from nothing and need not save `min_gain`.
    pub afresh: bool,
}

impl Default for LaneState {
    fn default() -> Self {
        Self {
            busy: false,
            cancel: Cancel::default(),
            snapshot: None,
            not_before: f64::NEG_INFINITY,
            ended: None,
            afresh: false,
        }
    }
}

#[derive(Default)]
pub(super) struct Lanes {
    follow: LaneState,
    pub search: LaneState,
    pub refine: LaneState,
}

impl Lanes {
    pub fn get_mut(&mut self, lane: Lane) -> &mut LaneState {
        match lane {
            Lane::Follow => &mut self.follow,
            Lane::Search => &mut self.search,
            Lane::Refine => &mut self.refine,
        }
    }
}
