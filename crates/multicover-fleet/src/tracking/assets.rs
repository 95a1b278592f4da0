//! The tracks of all assets. This file matches the tracker's poses to the tracks, adds and drops tracks, and notes the
//! changes that planning must respond to.

use std::collections::HashMap;
use std::sync::Arc;

use multicover_solve::geometry::{Disk, Point, distance};

use super::estimator::Estimate;
use super::hiding::Hiding;
use super::priorities::Priorities;
use super::relabel::{DoubtfulPose, Vacancy, relabel};
use super::shadows::Shadows;
use super::track::Track;
use super::vanishing::Vanishing;
use crate::config::{Config, Position};
use crate::rejections::{Cause, MAX_ASSETS, Rejections, check_id};
use crate::text::quoted;

/// In metres. A reported pose that has the id of a known asset is taken to be that asset's, and not a nearby drone's,
/// if it is within this horizontal distance of the asset's estimated position.
const SAME_PLACE: f64 = 0.15;
/// In metres. A body that has risen by more than this since it was first seen is no ground robot. It may be a drone
/// that the tracker lists among the robots, and that has taken off.
const SAME_HEIGHT: f64 = 0.05;

/// A change of the assets that calls for a new plan. The variants are ordered from the smaller change to the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    /// An asset moved.
    Motion,
    /// An asset came or went, or its κ changed.
    Demand,
}

/// What tracking knows about one asset, in the form that planning and the status read.
pub(crate) struct Tracked<'a> {
    pub id: &'a Arc<str>,
    pub estimate: Estimate,
    pub kappa: u8,
    /// The seconds since the asset's last accepted pose.
    pub age: f64,
    /// If a drone hides the asset from the tracking cameras: the area in which the asset can be.
    pub hiding: Option<&'a Hiding>,
}

#[derive(Default)]
pub(crate) struct Assets {
    /// The tracks, in the order in which their assets first appeared.
    tracks: Vec<Track>,
    by_id: HashMap<Arc<str>, usize>,
    priorities: Priorities,
    /// The time of the tracker's last message.
    heard: Option<f64>,
    /// The last time at which the drones hid every asset from the tracking cameras. Many trackers send nothing while
    /// they see no asset, and that must not be mistaken for a tracker that has failed.
    all_hidden: Option<f64>,
    vanishing: Vanishing,
    /// How many messages the tracker has sent, which is also the number of the latest message.
    messages: u64,
    was_moving: bool,
    change: Option<Change>,
}

pub(super) fn describe(id: &str, pose: Point) -> String {
    format!("{} at ({:.4?}, {:.4?})", quoted(id), pose.x, pose.y)
}

impl Assets {
    /// The assets that are to be covered. Their order stays the same until the next [`Change::Demand`], or until the
    /// settings change.
    pub fn iter(&self, now: f64, default_kappa: u8) -> impl Iterator<Item = Tracked<'_>> {
        self.tracks.iter().filter(|track| track.is_to_be_covered()).map(move |track| Tracked {
            id: track.id(),
            estimate: track.estimator().estimate(now),
            kappa: track.kappa().unwrap_or(default_kappa),
            age: track.estimator().age(now),
            hiding: track.hiding(),
        })
    }

    /// The position and velocity of every asset that a landing drone must avoid, including assets just outside the
    /// arena. An asset that only one message has reported is left out, since it may not exist.
    pub fn bodies(&self, now: f64) -> impl Iterator<Item = Estimate> {
        self.tracks.iter().filter(|track| track.is_confirmed()).map(move |track| track.estimator().estimate(now))
    }

    /// For each asset that a drone hides from a tracking camera, the disk of ground that the drone hides. An asset that
    /// only one message has reported is left out.
    pub fn shadows(&self) -> impl Iterator<Item = Disk> {
        self.tracks.iter().filter(|track| track.is_confirmed()).filter_map(|track| Some(track.hiding()?.shadow))
    }

    /// Whether the asset `id` has been seen more than once, is estimated to be at `position`, and has not risen.
    pub(super) fn is_known_at(&self, now: f64, id: &str, position: Position) -> bool {
        let Some(track) = self.by_id.get(id).map(|&index| &self.tracks[index]) else { return false };
        let is_there = distance(track.estimator().estimate(now).position, position.xy()) < SAME_PLACE;
        track.is_confirmed() && is_there && position.z < track.first_z() + SAME_HEIGHT
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = &str> + Clone {
        self.tracks.iter().map(|track| &**track.id())
    }

    pub fn has_heard_tracker(&self) -> bool {
        self.heard.is_some()
    }

    pub fn tracker_is_silent(&self, now: f64, timeout: f64) -> bool {
        let is_long_ago = |time: f64| now - time > timeout;
        self.heard.is_some_and(is_long_ago) && self.all_hidden.is_none_or(is_long_ago)
    }

    /// Returns how the assets have changed since the last call, and forgets that change. If both kinds of change have
    /// occurred, `Change::Demand` is returned.
    pub fn take_change(&mut self) -> Option<Change> {
        self.change.take()
    }

    fn note(&mut self, change: Change) {
        self.change = self.change.max(Some(change));
    }

    /// Takes in one message from the tracker. Even an empty message shows that the tracker is alive.
    pub(super) fn handle(
        &mut self,
        now: f64,
        sightings: &[(&str, Position)],
        config: &Config,
        rejections: &mut Rejections,
    ) {
        self.hear_tracker(now, config.asset_timeout);
        let sightings = last_of_each_id(sightings, rejections);
        let poses: Vec<(&str, Point)> = sightings.iter().map(|&(id, position)| (id, position.xy())).collect();
        self.follow_ids(now, &poses, config);
        for &(id, position) in &sightings {
            let pose = position.xy();
            let result = match self.by_id.get(id) {
                Some(&index) => self.update(index, now, pose, config),
                None => self.insert(id, now, position, config),
            };
            if let Err(cause) = result {
                rejections.add(cause, describe(id, pose));
            }
        }
    }

    fn hear_tracker(&mut self, now: f64, timeout: f64) {
        if self.heard.is_none() || self.tracker_is_silent(now, timeout) {
            for track in &mut self.tracks {
                track.await_once(now);
            }
            self.note(Change::Motion);
        }
        self.heard = Some(now);
        self.messages += 1;
    }

    /// Handles a tracker that has swapped ids between assets. If a pose clearly continues the track of a different
    /// asset than its id says, that track is given the pose's id.
    fn follow_ids(&mut self, now: f64, poses: &[(&str, Point)], config: &Config) {
        // If a message holds only one pose, its id is trusted. The exception is a pose in an unexpected place while
        // tracking cameras are configured, because it may belong to an asset that a drone was hiding.
        let is_expected = |id, pose| self.by_id.get(id).is_some_and(|&it| self.tracks[it].expects(now, pose, config));
        if matches!(*poses, [(id, pose)] if config.cameras.is_empty() || is_expected(id, pose)) {
            return;
        }
        let mut doubtful_poses = Vec::new();
        let mut continued = vec![false; self.tracks.len()];
        let mut doubted = Vec::new();
        for &(id, pose) in poses {
            match self.by_id.get(id) {
                Some(&index) if self.tracks[index].estimator().recognises(now, pose) => continued[index] = true,
                Some(&index) => {
                    let (expected, _) = self.tracks[index].expectation(now, config);
                    doubtful_poses.push(DoubtfulPose { id, pose, miss: distance(pose, expected) });
                    doubted.push(self.tracks[index].message());
                }
                None => doubtful_poses.push(DoubtfulPose { id, pose, miss: f64::INFINITY }),
            }
        }
        let vacancies = self.vacancies(now, &continued, doubted, config);
        for (id, track) in relabel(&doubtful_poses, &vacancies) {
            self.give_id(id, track);
        }
    }

    /// The tracks that may be given a different id. A track keeps its id if `continued` says that the new pose with
    /// that id clearly matches it. Any other track qualifies in two cases:
    ///
    /// - A drone hides its asset, which may come back under any id.
    /// - The new pose with its id does not match it, or it was last seen in the same message as such a track. `doubted`
    ///   holds the numbers of those messages. A tracker only swaps ids among assets that it lists together.
    fn vacancies(&self, now: f64, continued: &[bool], mut doubted: Vec<u64>, config: &Config) -> Vec<Vacancy> {
        doubted.sort_unstable();
        let mut vacancies = Vec::new();
        for (index, track) in self.tracks.iter().enumerate() {
            if !continued[index] && (track.hiding().is_some() || doubted.binary_search(&track.message()).is_ok()) {
                let (expected, tolerance) = track.expectation(now, config);
                vacancies.push(Vacancy { track: index, expected, tolerance });
            }
        }
        vacancies
    }

    /// Gives `id` to the track at `index`. If another track had that id, the two tracks swap their ids.
    fn give_id(&mut self, id: &str, index: usize) {
        if check_id(id).is_err() || **self.tracks[index].id() == *id {
            return;
        }
        let id: Arc<str> = id.into();
        let freed = self.tracks[index].relabel(id.clone());
        self.by_id.remove(&freed);
        if let Some(former) = self.by_id.insert(id, index) {
            self.tracks[former].rename(freed.clone());
            self.by_id.insert(freed, former);
        }
        self.note(Change::Motion);
    }

    fn update(&mut self, index: usize, now: f64, pose: Point, config: &Config) -> Result<(), Cause> {
        let track = &mut self.tracks[index];
        let demand_before = (track.is_to_be_covered(), track.kappa());
        let was_hidden = track.hiding().is_some();
        let before = track.estimator().estimate(now);
        track.observe(now, pose, self.messages, config);
        let after = track.estimator().estimate(now);
        track.adopt_kappa(self.priorities.get(track.id()));
        if (track.is_to_be_covered(), track.kappa()) != demand_before {
            self.note(Change::Demand);
        } else if after != before || was_hidden {
            self.note(Change::Motion);
        }
        if config.asset_area().contains(pose) { Ok(()) } else { Err(Cause::OutsideArena) }
    }

    fn insert(&mut self, id: &str, now: f64, position: Position, config: &Config) -> Result<(), Cause> {
        let pose = position.xy();
        // A robot that is not to be covered is still tracked if a drone could land on it.
        let landing_area = config.arena.grown(config.separation.max(config.robot_clearance()));
        if !landing_area.contains(pose) && !config.asset_area().contains(pose) {
            return Err(Cause::OutsideArena);
        }
        check_id(id)?;
        if self.tracks.len() >= MAX_ASSETS {
            return Err(Cause::TooManyAssets);
        }
        let id: Arc<str> = id.into();
        self.by_id.insert(id.clone(), self.tracks.len());
        let kappa = self.priorities.get(&id);
        self.tracks.push(Track::new(id, kappa, now, position, self.messages, config));
        if !config.asset_area().contains(pose) {
            return Err(Cause::OutsideArena);
        }
        self.note(Change::Demand);
        if self.vanishing.note_arrival(now, pose, config) { Err(Cause::Vanishing) } else { Ok(()) }
    }

    /// Marks the unseen assets that the drones at the positions `drones` hide from the cameras, so that those assets do
    /// not time out. Then drops the assets that have timed out, and notes whether any of the remaining assets move.
    pub(super) fn tick(&mut self, now: f64, drones: &[Position], config: &Config, rejections: &mut Rejections) {
        let heard = self.heard.unwrap_or(now);
        if !config.cameras.is_empty() {
            self.keep_hidden(now, &Shadows::new(drones, config), config);
        }
        self.give_up_overdue(heard, config, rejections);
        self.drop_gone(now, heard, drones, config);
        let is_moving = self.tracks.iter().any(|track| track.estimator().estimate(now).velocity.norm_squared() > 0.0);
        if is_moving || self.was_moving {
            self.note(Change::Motion);
        }
        self.was_moving = is_moving;
    }

    fn keep_hidden(&mut self, now: f64, shadows: &Shadows, config: &Config) {
        let mut hidden = 0;
        for track in &mut self.tracks {
            let is_hidden = track.look_in(shadows, now, config);
            hidden += usize::from(is_hidden && !track.is_overdue(now, config));
        }
        if hidden > 0 {
            self.note(Change::Motion);
        }
        // A tracker may send nothing because the drones hide every asset. That excuse does not hold if the tracker had
        // already fallen silent before.
        if hidden > 0 && hidden == self.tracks.len() && !self.tracker_is_silent(now, config.asset_timeout) {
            self.all_hidden = Some(now);
        }
    }

    /// Stops covering the assets that drones have hidden from the cameras for too long. `heard` is the time of the
    /// tracker's last message.
    fn give_up_overdue(&mut self, heard: f64, config: &Config, rejections: &mut Rejections) {
        for track in self.tracks.iter_mut().filter(|it| it.is_to_be_covered() && it.is_overdue(heard, config)) {
            track.give_up();
            rejections.add(Cause::StayedHidden, describe(track.id(), track.estimator().estimate(heard).position));
            self.change = Some(Change::Demand);
        }
    }

    fn drop_gone(&mut self, now: f64, heard: f64, drones: &[Position], config: &Config) {
        let gone: Vec<Track> = self.tracks.extract_if(.., |track| track.is_gone(now, heard, config)).collect();
        for track in gone.iter().filter(|track| track.is_confirmed()) {
            self.vanishing.note_loss(now, track.estimator().estimate(now).position, drones, config);
        }
        if !gone.is_empty() {
            self.by_id = self.tracks.iter().enumerate().map(|(index, track)| (track.id().clone(), index)).collect();
            self.note(Change::Demand);
        }
    }

    /// Decides anew which assets are inside the asset area, after the settings have changed.
    pub fn fit_asset_area(&mut self, now: f64, config: &Config) {
        for track in &mut self.tracks {
            track.fit_asset_area(now, config);
        }
    }

    pub fn priority(&self, id: &str) -> Option<u8> {
        self.priorities.get(id)
    }

    pub fn set_priority(&mut self, id: &str, kappa: Option<u8>, default: u8) -> Result<(), Cause> {
        self.priorities.set(id, kappa)?;
        if let Some(&index) = self.by_id.get(id) {
            let former = self.tracks[index].set_kappa(kappa);
            if former.unwrap_or(default) != kappa.unwrap_or(default) {
                self.note(Change::Demand);
            }
        }
        Ok(())
    }

    pub fn has_room_for<'a>(&self, ids: impl Iterator<Item = &'a str>) -> bool {
        self.priorities.has_room_for(ids)
    }
}

/// Keeps only the last pose of each id, and counts each repeated id in `rejections`. The ids stay in the order of their
/// first appearance.
fn last_of_each_id<'a>(poses: &[(&'a str, Position)], rejections: &mut Rejections) -> Vec<(&'a str, Position)> {
    let mut places = HashMap::with_capacity(poses.len());
    let mut unique = Vec::with_capacity(poses.len());
    for &(id, pose) in poses {
        let place = *places.entry(id).or_insert(unique.len());
        if place == unique.len() {
            unique.push((id, pose));
        } else {
            unique[place].1 = pose;
            rejections.add(Cause::RepeatedId, describe(id, pose.xy()));
        }
    }
    unique
}
