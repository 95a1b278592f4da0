//! The frames, each linked to its parent.

use std::collections::{BTreeSet, HashMap};

use super::link::Link;
use crate::fleet::{Cause, MAX_FRAMES};
use crate::intake::messages::{Header, Transform};
use crate::intake::pose::Pose;
use crate::text::{MAX_FRAME_BYTES, quoted};

/// In seconds: a moving link is stale after this. One that is sent each second is not.
const STALE: f64 = 1.5;
/// In seconds: a moving link is forgotten after this.
const FORGOTTEN: f64 = 60.0;
/// The most links between a frame and its root.
const MAX_DEPTH: usize = 100;

/// A cause, and what it concerns.
pub(in crate::intake) type Fault = (Cause, String);

/// The way from one frame to another, as the child frames of its links.
pub(super) struct Path<'a> {
    /// Towards the root.
    up: Vec<(&'a str, &'a Link)>,
    /// From there down to the target.
    down: Vec<(&'a str, &'a Link)>,
}

impl<'a> Path<'a> {
    fn moving_links(&self) -> impl Iterator<Item = (&'a str, f64)> {
        self.up.iter().chain(&self.down).filter_map(|(child, link)| Some((*child, link.heard()?)))
    }

    /// The child frame of its first moving link. News of that link is news of the frame that the path starts from.
    pub fn pacemaker(&self) -> Option<&'a str> {
        self.moving_links().next().map(|(child, _)| child)
    }

    /// Fails on a stale link, other than the one to `just_heard`.
    pub fn check_age(&self, now: f64, just_heard: Option<&str>) -> Result<(), Fault> {
        match self.moving_links().find(|&(child, heard)| now - heard > STALE && Some(child) != just_heard) {
            Some((child, heard)) => {
                Err((Cause::StaleLink, format!("{} was last placed {:.1} s ago", quoted(child), now - heard)))
            }
            None => Ok(()),
        }
    }

    /// Where `pose`, in the first frame, lies in the last.
    pub fn carry(&self, mut pose: Pose, stamp: Option<f64>) -> Result<Pose, Fault> {
        let up = self.up.iter().map(|(child, link)| (child, Some(link.at(stamp))));
        let down = self.down.iter().map(|(child, link)| (child, link.at(stamp).inverse()));
        for (child, step) in up.chain(down) {
            let carried = step.and_then(|step| step.carry(&pose));
            pose = carried.ok_or_else(|| (Cause::BadTransform, format!("{} has no orientation", quoted(child))))?;
        }
        Ok(pose)
    }
}

#[derive(Default)]
pub(in crate::intake) struct Tree {
    /// By child frame.
    links: HashMap<String, Link>,
    /// By parent: the children of its static links.
    mounts: HashMap<String, BTreeSet<String>>,
}

impl Tree {
    /// Returns whether the link is new.
    pub(super) fn insert(&mut self, now: f64, transform: &Transform, is_static: bool) -> Result<bool, Fault> {
        let Transform { header: Header { stamp, frame: parent }, child, .. } = transform;
        let pose = check(transform)?;
        if let Some(link) = self.links.get_mut(child)
            && (link.parent == *parent && link.heard().is_some() && !is_static)
        {
            link.update(now, *stamp, pose);
            return Ok(false);
        }
        self.remove(child);
        if self.links.len() >= MAX_FRAMES {
            return Err((Cause::TooManyFrames, quoted(child)));
        }
        let link = if is_static {
            self.mounts.entry(parent.clone()).or_default().insert(child.clone());
            Link::fixed(parent.clone(), pose)
        } else {
            Link::moving(parent.clone(), now, *stamp, pose)
        };
        self.links.insert(child.clone(), link);
        Ok(true)
    }

    fn remove(&mut self, child: &str) {
        let Some(Link { parent, .. }) = self.links.remove(child) else { return };
        let Some(siblings) = self.mounts.get_mut(&parent) else { return };
        siblings.remove(child);
        if siblings.is_empty() {
            self.mounts.remove(&parent);
        }
    }

    /// Drops the moving links that have long been silent.
    pub(super) fn forget(&mut self, now: f64) {
        self.links.retain(|_, link| link.heard().is_none_or(|heard| now - heard <= FORGOTTEN));
    }

    pub fn frames(&self) -> BTreeSet<&str> {
        self.links.iter().flat_map(|(child, link)| [child.as_str(), link.parent.as_str()]).collect()
    }

    /// The frame at the end of a moving link, and all that hang from it by static links.
    pub(super) fn rigid_with<'a>(&'a self, frame: &'a str) -> Vec<&'a str> {
        let mut frames = vec![frame];
        let mut next = 0;
        while let Some(&parent) = frames.get(next) {
            let mounted = self.mounts.get(parent).into_iter().flatten().map(String::as_str);
            frames.extend(mounted.filter(|&child| child != frame));
            next += 1;
        }
        frames
    }

    /// The links from `frame` to its root, each with its child frame.
    pub(super) fn ancestry(&self, frame: &str) -> Result<Vec<(&str, &Link)>, Fault> {
        let mut links: Vec<(&str, &Link)> = Vec::new();
        let mut next = frame;
        while let Some((child, link)) = self.links.get_key_value(next) {
            if links.iter().any(|(known, _)| known == child) {
                return Err((Cause::FrameLoop, format!("{} is its own ancestor", quoted(child))));
            }
            if links.len() == MAX_DEPTH {
                return Err((Cause::FrameLoop, format!("{} has over {MAX_DEPTH} ancestors", quoted(frame))));
            }
            links.push((child, link));
            next = &link.parent;
        }
        Ok(links)
    }

    pub(super) fn path(&self, from: &str, to: &str) -> Result<Path<'_>, Fault> {
        let mut up = self.ancestry(from)?;
        let mut down = self.ancestry(to)?;
        let our_root = up.last().map_or(from, |(_, link)| &link.parent);
        let their_root = down.last().map_or(to, |(_, link)| &link.parent);
        if our_root != their_root {
            let below = if up.is_empty() { String::new() } else { format!(", below {},", quoted(our_root)) };
            return Err((Cause::MissingFrame, format!("nothing links {}{below} to {}", quoted(from), quoted(to))));
        }
        while up.last().zip(down.last()).is_some_and(|((a, _), (b, _))| a == b) {
            up.pop();
            down.pop();
        }
        down.reverse();
        Ok(Path { up, down })
    }

    /// Where the header's frame lay in `target`, at its stamp. The pose has an orientation.
    pub fn locate(&self, now: f64, header: &Header, target: &str) -> Result<Pose, Fault> {
        let path = self.path(&header.frame, target)?;
        path.check_age(now, None)?;
        let pose = path.carry(Pose::identity(), header.stamp)?;
        match pose.rotation {
            Some(_) => Ok(pose),
            None => Err((Cause::BadTransform, format!("{} has no orientation", quoted(&header.frame)))),
        }
    }
}

fn check(Transform { header, child, pose }: &Transform) -> Result<Pose, Fault> {
    let fault =
        |cause, problem: &str| Err((cause, format!("{} in {} {problem}", quoted(child), quoted(&header.frame))));
    let is_named = |frame: &String| (1..=MAX_FRAME_BYTES).contains(&frame.len());
    match pose {
        _ if !(is_named(child) && is_named(&header.frame)) => {
            fault(Cause::BadTransform, "has a name that is empty or too long")
        }
        _ if *child == header.frame => fault(Cause::FrameLoop, "is its own parent"),
        None => fault(Cause::Hidden, "is hidden"),
        Some(pose) if !pose.position.iter().all(|value| value.is_finite()) => fault(Cause::NotFinite, "has no place"),
        Some(pose) => Ok(*pose),
    }
}
