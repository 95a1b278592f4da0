//! The assets in view and their priorities.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::planning::Change;
use super::rejections::Cause;
use crate::geometry::{Point, Rect, distance};
use crate::problem::Asset;

pub(crate) const MAX_ASSETS: usize = 10_000;
pub(crate) const MAX_PRIORITIES: usize = 100_000;
pub(crate) const MAX_ID_BYTES: usize = 128;
/// Speeds are measured over this many seconds, so that noise hardly counts.
const SPEED_INTERVAL: f64 = 0.5;

struct Track {
    position: Point,
    seen: f64,
    /// Whether `seen` is only when the tracker resumed.
    excused: bool,
    /// The number of the message that it was last seen in.
    message: u64,
    kappa: Option<u8>,
    /// An earlier position and its time, and the speed that was measured up to then.
    waypoint: (Point, f64),
    speed: f64,
}

#[derive(Default)]
pub(super) struct Assets {
    tracks: BTreeMap<Arc<str>, Track>,
    priorities: HashMap<Box<str>, u8>,
    /// When the last message came.
    heard: Option<f64>,
    messages: u64,
}

fn check_id(id: &str) -> Result<(), Cause> {
    if (1..=MAX_ID_BYTES).contains(&id.len()) && !id.contains('\0') { Ok(()) } else { Err(Cause::BadId) }
}

impl Assets {
    pub fn len(&self) -> usize {
        self.tracks.len()
    }

    /// In order of id.
    pub fn iter(&self, default_kappa: u8) -> impl Iterator<Item = (&Arc<str>, Asset)> {
        let asset =
            move |track: &Track| Asset::new(track.position.x, track.position.y, track.kappa.unwrap_or(default_kappa));
        self.tracks.iter().map(move |(id, track)| (id, asset(track)))
    }

    pub fn mean_speed(&self) -> f64 {
        self.tracks.values().map(|track| track.speed).sum::<f64>() / self.tracks.len().max(1) as f64
    }

    pub fn has_heard_tracker(&self) -> bool {
        self.heard.is_some()
    }

    pub fn tracker_is_silent(&self, now: f64, timeout: f64) -> bool {
        self.heard.is_some_and(|heard| now - heard > timeout)
    }

    /// Begins a message. Returns whether it is the first, or the first after a silence.
    pub fn hear_tracker(&mut self, now: f64, timeout: f64) -> bool {
        let resumed = self.heard.is_none() || self.tracker_is_silent(now, timeout);
        if resumed {
            // The others' messages may be just behind this one. Once is enough to show whether they are.
            let unexcused = self.tracks.values_mut().filter(|track| !track.excused);
            unexcused.for_each(|track| (track.seen, track.excused) = (now, true));
        }
        self.heard = Some(now);
        self.messages += 1;
        resumed
    }

    /// Returns what changed, and what was wrong.
    pub fn sight(&mut self, now: f64, id: &str, position: Point, arena: &Rect) -> (Option<Change>, Option<Cause>) {
        if !arena.contains(position) {
            return (self.tracks.remove(id).map(|_| Change::Demand), Some(Cause::OutsideArena));
        }
        if let Some(track) = self.tracks.get_mut(id) {
            let repeated = std::mem::replace(&mut track.message, self.messages) == self.messages;
            let moved = std::mem::replace(&mut track.position, position) != position;
            (track.seen, track.excused) = (now, false);
            if now - track.waypoint.1 >= SPEED_INTERVAL {
                let (from, since) = std::mem::replace(&mut track.waypoint, (position, now));
                track.speed = distance(from, position) / (now - since);
            }
            return (moved.then_some(Change::Motion), repeated.then_some(Cause::RepeatedId));
        }
        if let Some(cause) = check_id(id).err().or((self.tracks.len() >= MAX_ASSETS).then_some(Cause::TooManyAssets)) {
            return (None, Some(cause));
        }
        let kappa = self.priority(id);
        self.tracks.insert(
            id.into(),
            Track {
                position,
                seen: now,
                excused: false,
                message: self.messages,
                kappa,
                waypoint: (position, now),
                speed: 0.0,
            },
        );
        (Some(Change::Demand), None)
    }

    pub fn priority(&self, id: &str) -> Option<u8> {
        self.priorities.get(id).copied()
    }

    /// Returns whether the demand of an asset in view changed.
    pub fn set_priority(&mut self, id: &str, kappa: Option<u8>, default: u8) -> Result<bool, Cause> {
        check_id(id)?;
        match kappa {
            Some(_) if !self.has_room_for([id].into_iter()) => return Err(Cause::TooManyPriorities),
            Some(kappa) => self.priorities.insert(id.into(), kappa),
            None => self.priorities.remove(id),
        };
        let former = self.tracks.get_mut(id).map(|track| std::mem::replace(&mut track.kappa, kappa));
        Ok(former.is_some_and(|former| former.unwrap_or(default) != kappa.unwrap_or(default)))
    }

    pub fn has_room_for<'a>(&self, ids: impl Iterator<Item = &'a str>) -> bool {
        self.priorities.len() + ids.filter(|&id| !self.priorities.contains_key(id)).count() <= MAX_PRIORITIES
    }

    /// Drops the assets unseen for `timeout`, and returns whether there were any. An asset is gone only if the
    /// tracker went on without it: one that stops in the middle of a frame loses none.
    pub fn expire(&mut self, now: f64, timeout: f64) -> bool {
        let (before, heard) = (self.tracks.len(), self.heard.unwrap_or(now));
        self.tracks.retain(|_, track| now - track.seen <= timeout || heard - track.seen <= timeout / 3.0);
        self.tracks.len() < before
    }

    pub fn drop_outside(&mut self, arena: &Rect) {
        self.tracks.retain(|_, track| arena.contains(track.position));
    }
}
