//! Reports the poses of the tf frames that are robots or drones.
//!
//! A path of tf links leads from each such frame to the frame in which the node plans (the common frame). The frame's
//! pose is reported when the first link on that path that is not static is updated, and not when a later link is. So a
//! tag that a camera has lost is not reported again merely because the camera moves. Robots whose path has only static
//! links are listed in `static_assets` instead, which `Intake::tick` reports on a timer.

use std::collections::{BTreeMap, BTreeSet};

use multicover_fleet::{Cause, Position};
use wildmatch::WildMatchPattern;

use super::tree::{Rejection, TfTree};
use crate::intake::messages::Transform;
use crate::intake::pose::Pose;
use crate::intake::reading::{Reading, Stamp};
use crate::intake::topics::TrackedBody;
use crate::params::Settings;
use crate::text::{listed, quoted};
use crate::viewpoint;

/// For this many seconds after the start, there are no complaints that a robot's or drone's tf frame is missing, and
/// none from the periodic check of the tf tree, because the first tf messages may still be on the way.
const START_UP: f64 = 2.0;
/// The least time, in seconds, between two checks of the tf tree for outdated links and for missing frames.
const CHECK_PERIOD: f64 = 1.0;

/// A pattern from the parameter `asset_frames`, in which `*` is the only wildcard.
type Pattern = WildMatchPattern<'*', '\0'>;

pub(in crate::intake) struct TrackedFrames {
    common_frame: String,
    patterns: Vec<Pattern>,
    /// Each tf frame that a drone's parameter `tf_frame` names, with the indices of the drones that take their pose
    /// from that frame. With the parameter `use_drone_poses: false` the lists are empty, but the frames are kept so
    /// that they do not count as robots.
    drone_frames: BTreeMap<String, Vec<usize>>,
    /// The tf frames that are robots, because their names match a pattern in the parameter `asset_frames`.
    assets: BTreeSet<String>,
    /// The id and position of each robot that is placed by static tf links alone. `check_periodically` refreshes the
    /// list.
    static_assets: Vec<(String, Option<Position>)>,
    last_check: f64,
}

impl TrackedFrames {
    pub fn new(settings: &Settings) -> Self {
        let mut drone_frames = BTreeMap::<_, Vec<_>>::new();
        for (drone, wiring) in settings.wiring.iter().enumerate() {
            let Some(frame) = &wiring.tf_frame else { continue };
            drone_frames.entry(frame.clone()).or_default().extend(settings.fleet.use_drone_poses.then_some(drone));
        }
        Self {
            common_frame: settings.frame_id.clone(),
            patterns: settings.asset_frames.iter().map(|pattern| Pattern::new(pattern)).collect(),
            drone_frames,
            assets: BTreeSet::new(),
            static_assets: Vec::new(),
            last_check: f64::NEG_INFINITY,
        }
    }

    fn is_asset(&self, frame: &str) -> bool {
        let is_taken = frame == self.common_frame || self.drone_frames.contains_key(frame);
        !is_taken && self.patterns.iter().any(|pattern| pattern.matches(frame))
    }

    /// Whether the parameters ask for no robot and no drone to be tracked through tf.
    fn is_idle(&self) -> bool {
        self.patterns.is_empty() && self.drone_frames.is_empty()
    }

    pub fn static_assets(&self) -> &[(String, Option<Position>)] {
        &self.static_assets
    }

    /// Puts the `transforms` of one tf message into the `tree`. Returns the poses of the robots and drones that the
    /// message updates, and any rejections.
    pub fn read(&mut self, now: f64, tree: &mut TfTree, transforms: &[Transform], is_static: bool) -> Vec<Reading> {
        let mut readings = Vec::new();
        let mut moved = Vec::new();
        for transform in transforms.iter().filter(|transform| !viewpoint::is_frame(&transform.child)) {
            match tree.insert(now, transform, is_static) {
                Ok(is_new) => {
                    moved.extend(Some(transform).filter(|_| !is_static));
                    if is_new {
                        self.note_frames(transform);
                    }
                }
                // tf also carries the frames of other programs. A bad link is reported only if it places a robot or a
                // drone, or if the tree is full.
                Err((cause, detail)) if cause == Cause::TooManyFrames || self.is_tracked(&transform.child) => {
                    readings.push(Reading::Rejected(cause, detail));
                }
                Err(_) => {}
            }
        }
        if !self.is_idle() {
            self.report_moved(now, tree, &moved, &mut readings);
        }
        readings
    }

    fn note_frames(&mut self, transform: &Transform) {
        for frame in [&transform.child, &transform.header.frame] {
            if self.is_asset(frame) {
                self.assets.insert(frame.clone());
            }
        }
    }

    fn is_tracked(&self, frame: &str) -> bool {
        self.is_asset(frame) || self.drone_frames.contains_key(frame)
    }

    fn bodies(&self, frame: &str) -> impl Iterator<Item = TrackedBody> {
        let drones = self.drone_frames.get(frame).into_iter().flatten().copied().map(TrackedBody::Drone);
        drones.chain(self.assets.get(frame).cloned().map(TrackedBody::Asset))
    }

    /// Returns the frames of the robots and drones that an update of the tf link from `child` to its parent may have
    /// measured anew. Those are usually `child` and the frames that hang below it by static links.
    ///
    /// `above_common_frame` lists the child frames of the links from the node's planning frame up to the root of the tf
    /// tree. An update of one of those links can move any robot or drone, so all their frames are then returned.
    fn moved_by<'a>(&'a self, tree: &'a TfTree, child: &'a str, above_common_frame: &[&str]) -> Vec<&'a str> {
        if above_common_frame.contains(&child) {
            return self.assets.iter().chain(self.drone_frames.keys()).map(String::as_str).collect();
        }
        let mut frames = tree.rigid_with(child);
        frames.retain(|&frame| self.assets.contains(frame) || self.drone_frames.contains_key(frame));
        frames
    }

    /// Adds to `readings` the pose of each robot and drone that the updated tf links in `moved` have measured anew. A
    /// link measures a robot or drone if it is the first link that is not static on the path from that robot's or
    /// drone's frame to the frame in which the node plans.
    fn report_moved(&self, now: f64, tree: &TfTree, moved: &[&Transform], readings: &mut Vec<Reading>) {
        let ancestry = tree.ancestry(&self.common_frame).unwrap_or_default();
        let above_common_frame: Vec<&str> = ancestry.into_iter().map(|(child, _)| child).collect();
        let mut assets = Vec::new();
        let mut assets_stamp = None;
        for transform in moved {
            let source = || format!("/tf ({})", quoted(&transform.child));
            let stamp = || transform.header.stamp.map(|seconds| Stamp { source: source(), seconds });
            for frame in self.moved_by(tree, &transform.child, &above_common_frame) {
                let pose = match self.locate(now, tree, frame, transform) {
                    Ok(Some(pose)) => pose,
                    Ok(None) => continue,
                    Err((Cause::MissingFrame, _)) if now < START_UP => continue,
                    Err((cause, detail)) => {
                        readings.push(Reading::Rejected(cause, detail));
                        continue;
                    }
                };
                let position = pose.position;
                for body in self.bodies(frame) {
                    match body {
                        TrackedBody::Drone(drone) => {
                            readings.push(Reading::DronePose { drone, position, yaw: pose.yaw(), stamp: stamp() });
                        }
                        TrackedBody::Asset(id) => {
                            assets_stamp = assets_stamp.or_else(stamp);
                            assets.push((id, Some(position)));
                        }
                    }
                }
            }
        }
        if !assets.is_empty() {
            readings.push(Reading::Assets(assets, assets_stamp));
        }
    }

    /// Returns the pose of `frame` in the frame in which the node plans, at the stamp of the transform `update`.
    /// Only the moving link that is nearest to `frame` measures `frame` anew, so an update of any other link gives
    /// `None`.
    fn locate(&self, now: f64, tree: &TfTree, frame: &str, update: &Transform) -> Result<Option<Pose>, Rejection> {
        let path = tree.path(frame, &self.common_frame)?;
        if path.first_moving_link() != Some(&update.child) {
            return Ok(None);
        }
        path.check_age(now, Some(&update.child))?;
        path.transform(Pose::identity(), update.header.stamp).map(Some)
    }

    /// Checks the tf tree, at most once every `CHECK_PERIOD` seconds. Removes the links that have long had no update,
    /// and refreshes the positions of the robots that are placed by static links alone. After the first `START_UP`
    /// seconds, it returns complaints: about robots' and drones' frames that cannot be located, and if no frame matches
    /// the parameter `asset_frames`.
    pub fn check_periodically(&mut self, now: f64, tree: &mut TfTree) -> Vec<Rejection> {
        if now - self.last_check < CHECK_PERIOD {
            return Vec::new();
        }
        self.last_check = now;
        tree.forget(now);
        if self.is_idle() {
            return Vec::new();
        }
        self.assets = tree.frames().into_iter().filter(|frame| self.is_asset(frame)).map(String::from).collect();
        let mut rejections = Vec::new();
        self.static_assets.clear();
        for frame in &self.assets {
            let path = tree.path(frame, &self.common_frame);
            let place = path.and_then(|path| match path.first_moving_link() {
                Some(_) => Ok(None),
                None => path.transform(Pose::identity(), None).map(Some),
            });
            match place {
                Ok(pose) => self.static_assets.extend(pose.map(|pose| (frame.clone(), Some(pose.position)))),
                Err(rejection) => rejections.push(rejection),
            }
        }
        rejections.extend(self.check_patterns(tree));
        let flown = self.drone_frames.iter().filter(|(_, drones)| !drones.is_empty());
        rejections.extend(flown.filter_map(|(frame, _)| self.check_drone(tree, frame).err()));
        if now < START_UP { Vec::new() } else { rejections }
    }

    fn check_patterns(&self, tree: &TfTree) -> Option<Rejection> {
        if self.patterns.is_empty() || !self.assets.is_empty() {
            return None;
        }
        let frames = tree.frames();
        let known = if frames.is_empty() { "none".into() } else { listed(frames) };
        Some((Cause::MissingFrame, format!("no frame matches asset_frames; tf has {known}")))
    }

    fn check_drone(&self, tree: &TfTree, frame: &str) -> Result<(), Rejection> {
        match tree.path(frame, &self.common_frame)?.first_moving_link() {
            Some(_) => Ok(()),
            None => Err((
                Cause::MissingFrame,
                format!("only static links lead to the drone {}, so tf cannot track it", quoted(frame)),
            )),
        }
    }
}
