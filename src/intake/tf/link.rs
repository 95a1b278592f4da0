//! Where one frame lies in its parent, over the last moments.

use std::collections::VecDeque;

use crate::intake::pose::Pose;

/// In seconds: how far back a link is remembered. A stamp that is older still is on another clock.
const MEMORY: f64 = 2.0;
/// In seconds: the least time between two remembered poses, the newest aside.
const SPACING: f64 = 0.03;

pub(super) struct Link {
    pub parent: String,
    newest: Pose,
    motion: Motion,
}

enum Motion {
    Static,
    Moving {
        /// When news of it last came, on our clock. A repeated stamp is no news.
        heard: f64,
        /// With their stamps, which rise. Empty if the stamps are zero.
        history: VecDeque<(f64, Pose)>,
    },
}

impl Link {
    pub fn fixed(parent: String, pose: Pose) -> Self {
        Self { parent, newest: pose, motion: Motion::Static }
    }

    pub fn moving(parent: String, now: f64, stamp: Option<f64>, pose: Pose) -> Self {
        let history = stamp.map(|stamp| (stamp, pose)).into_iter().collect();
        Self { parent, newest: pose, motion: Motion::Moving { heard: now, history } }
    }

    /// `None` for a static link.
    pub fn heard(&self) -> Option<f64> {
        match self.motion {
            Motion::Static => None,
            Motion::Moving { heard, .. } => Some(heard),
        }
    }

    /// Takes the next pose of a moving link. Stamps that go back start its history anew.
    pub fn update(&mut self, now: f64, stamp: Option<f64>, pose: Pose) {
        self.newest = pose;
        let Motion::Moving { heard, history } = &mut self.motion else { return };
        let last = history.back().map(|&(last, _)| last);
        if stamp.is_some() && stamp == last {
            history.pop_back();
        } else {
            *heard = now;
        }
        if stamp < last {
            history.clear();
        }
        let Some(stamp) = stamp else { return };
        if history.len() >= 2 && history[history.len() - 1].0 - history[history.len() - 2].0 < SPACING {
            history.pop_back();
        }
        history.push_back((stamp, pose));
        while history.len() > 2 && stamp - history[1].0 > MEMORY {
            history.pop_front();
        }
    }

    /// Interpolated where the history spans `stamp`, and never extrapolated.
    pub fn at(&self, stamp: Option<f64>) -> Pose {
        let (Motion::Moving { history, .. }, Some(stamp)) = (&self.motion, stamp) else { return self.newest };
        let next = history.partition_point(|&(known, _)| known < stamp);
        match (next.checked_sub(1).map(|before| history[before]), history.get(next)) {
            (Some((from, before)), Some((to, after))) if *to > stamp => {
                before.towards(after, (stamp - from) / (to - from))
            }
            (_, Some(&(to, after))) if to - stamp <= MEMORY => after,
            _ => self.newest,
        }
    }
}
