//! The track of one asset: its estimated motion, and whether it is seen, hidden under a drone, or gone.

use std::sync::Arc;

use multicover_solve::geometry::{Disk, Point, distance};

use super::estimator::Estimator;
use super::hiding::{GIVEN_UP_AFTER, Hiding, LastSeen};
use super::shadows::Shadows;
use crate::config::{Config, Position};

/// Keeps the assets from being dropped when the tracker stops altogether. An unseen asset times out only if the tracker
/// has gone on sending without it for more than this share of `asset_timeout`. That time counts from when the asset's
/// timeout began, which is usually at its last sighting.
const OUTLIVED: f64 = 1.0 / 3.0;

pub(super) struct Track {
    id: Arc<str>,
    estimator: Estimator,
    /// The κ that is set for this asset's id, or `None` for the default. If the tracker gives the asset a different id,
    /// the former κ is kept until the second message with the new id.
    kappa: Option<u8>,
    just_relabelled: bool,
    in_asset_area: bool,
    /// Whether the asset has been seen more than once.
    is_confirmed: bool,
    /// The sequence number of the tracker's message in which the asset was last seen, counted from the node's start.
    message: u64,
    /// The time at which the asset was last seen, or at which the tracker resumed after a silence if `awaited` is set.
    seen: f64,
    /// Whether `seen` holds the time at which a silent tracker resumed, instead of the time of a real sighting.
    awaited: bool,
    /// The time from which `asset_timeout` counts for this asset. It is the last time at which the asset was seen, was
    /// hidden from the cameras by a drone, or had its timeout restarted because a silent tracker resumed.
    excused: f64,
    /// The area in which the asset can be while a drone hides it from the cameras. This is set when the asset vanishes
    /// on ground that a drone hides, and cleared when the asset is seen again.
    hiding: Option<Hiding>,
    /// Whether drones have hidden the asset from the cameras for too long. The drones then stop covering it, but still
    /// avoid it when they choose where to land.
    is_given_up: bool,
    first_z: f64,
}

impl Track {
    pub fn new(id: Arc<str>, kappa: Option<u8>, now: f64, position: Position, message: u64, config: &Config) -> Self {
        let pose = position.xy();
        Self {
            first_z: position.z,
            id,
            estimator: Estimator::new(now, pose),
            kappa,
            just_relabelled: false,
            in_asset_area: config.asset_area().contains(pose),
            is_confirmed: false,
            message,
            seen: now,
            awaited: false,
            excused: now,
            hiding: None,
            is_given_up: false,
        }
    }

    pub fn id(&self) -> &Arc<str> {
        &self.id
    }

    pub fn estimator(&self) -> &Estimator {
        &self.estimator
    }

    pub fn kappa(&self) -> Option<u8> {
        self.kappa
    }

    pub fn is_confirmed(&self) -> bool {
        self.is_confirmed
    }

    pub fn message(&self) -> u64 {
        self.message
    }

    pub fn hiding(&self) -> Option<&Hiding> {
        self.hiding.as_ref()
    }

    /// Gives the track the id under which its asset has just been reported, and returns its former id.
    pub fn relabel(&mut self, id: Arc<str>) -> Arc<str> {
        self.just_relabelled = true;
        std::mem::replace(&mut self.id, id)
    }

    /// Gives the track another id, because its own has gone to another track.
    pub fn rename(&mut self, id: Arc<str>) {
        self.id = id;
    }

    /// Sets the κ of the track, and returns its former κ.
    pub fn set_kappa(&mut self, kappa: Option<u8>) -> Option<u8> {
        std::mem::replace(&mut self.kappa, kappa)
    }

    /// Takes on `kappa`, which is the κ of the track's id, unless the track has only just got that id.
    pub fn adopt_kappa(&mut self, kappa: Option<u8>) {
        if !std::mem::take(&mut self.just_relabelled) {
            self.kappa = kappa;
        }
    }

    /// Decides anew whether the asset is inside the asset area.
    pub fn fit_asset_area(&mut self, now: f64, config: &Config) {
        self.in_asset_area = config.asset_area().contains(self.estimator.estimate(now).position);
    }

    /// The z at which the asset was first seen.
    pub fn first_z(&self) -> f64 {
        self.first_z
    }

    pub fn is_to_be_covered(&self) -> bool {
        self.in_asset_area && !self.is_given_up
    }

    /// Where the asset's next pose is expected, and how many metres from there a pose is still accepted as this
    /// asset's.
    pub fn expectation(&self, now: f64, config: &Config) -> (Point, f64) {
        match self.hiding {
            // An asset that a drone hides from the cameras can be anywhere in the disk `place`, and reappears at about
            // that disk's rim.
            Some(Hiding { place, .. }) => (place.centre(), place.radius + config.robot_clearance()),
            None => self.estimator.expectation(now, config),
        }
    }

    pub fn expects(&self, now: f64, pose: Point, config: &Config) -> bool {
        let (expected, tolerance) = self.expectation(now, config);
        distance(pose, expected) <= tolerance
    }

    pub fn observe(&mut self, now: f64, pose: Point, message: u64, config: &Config) {
        let is_near = |hiding: Hiding| hiding.shadow.is_within(config.robot_clearance(), &Disk::at(pose, 0.0));
        if self.hiding.take().is_some_and(is_near) {
            self.estimator.resume(now, pose);
        } else {
            self.estimator.observe(now, pose, config);
        }
        self.fit_asset_area(now, config);
        self.is_confirmed = true;
        self.message = message;
        self.seen = now;
        self.awaited = false;
        self.excused = now;
        self.is_given_up = false;
    }

    /// Restarts the asset's timeout when a silent tracker resumes, because the asset's own message may be just about to
    /// arrive. This is done only once between two sightings, so that an asset that is really gone is still dropped.
    pub fn await_once(&mut self, now: f64) {
        if !std::mem::replace(&mut self.awaited, true) {
            self.seen = now;
            self.excused = now;
        }
    }

    /// If the asset's pose is overdue and `shadows`, the ground that the drones hide from the cameras, can explain
    /// that, marks the asset as hidden and restarts its timeout. Returns whether it did so.
    pub fn look_in(&mut self, shadows: &Shadows, now: f64, config: &Config) -> bool {
        let seconds_ago = now - self.seen;
        if seconds_ago <= self.estimator.patience().min(config.asset_timeout) {
            return false;
        }
        let seen =
            LastSeen { position: self.estimator.estimate(now).position, speed: self.estimator.speed(), seconds_ago };
        let Some(hiding) = Hiding::after(self.hiding, &seen, shadows, config.margin) else { return false };
        self.hiding = Some(hiding);
        self.excused = now;
        true
    }

    /// Whether, at `time`, the asset has been hidden from the cameras for so long that the drones should stop covering
    /// it.
    pub fn is_overdue(&self, time: f64, config: &Config) -> bool {
        self.hiding.is_some() && time - self.seen > GIVEN_UP_AFTER.max(config.asset_timeout)
    }

    pub fn give_up(&mut self) {
        self.is_given_up = true;
    }

    /// Whether the asset has timed out. `heard` is the time of the tracker's last message. The tracker must have kept
    /// sending without this asset for a while, so that no asset is lost when a tracker that sends one message for each
    /// asset stops partway through them.
    pub fn is_gone(&self, now: f64, heard: f64, config: &Config) -> bool {
        now - self.excused > config.asset_timeout && heard - self.excused > OUTLIVED * config.asset_timeout
    }
}
