//! Subscriptions, and what their messages mean.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use futures::stream::{BoxStream, SelectAll};
use futures::{FutureExt, StreamExt};
use nalgebra::{Quaternion, UnitQuaternion};
use r2r::geometry_msgs::msg::{Pose, PoseArray, PoseStamped};
use r2r::multicover::msg::AssetArray;
use r2r::rosgraph_msgs::msg::Clock;
use r2r::sensor_msgs::msg::BatteryState;
use r2r::std_msgs::msg::Header;
use r2r::{Node, QosProfile, WrappedTypesupport};
use tokio::sync::mpsc::Sender;

use super::event::{Event, Stamp, Subscriptions};
use super::rivals::Rivals;
use crate::fleet::{Cause, Position};
use crate::params::{Settings, Wiring};
use crate::ros::Fallible;
use crate::ros::common::{best_effort, latched, position, reliable};
use crate::text::quoted;

/// Several frames of robots that each come in a message of their own.
const ASSET_QUEUE: usize = 2048;

/// Trackers publish a body that they cannot see at the origin, with a quaternion of zeros. No other orientation
/// matters: a single marker has a good position and none.
fn visible(pose: &Pose) -> Option<Position> {
    let Pose { position: p, orientation: q } = pose;
    [p.x, p.y, p.z, q.x, q.y, q.z, q.w].iter().any(|&value| value != 0.0).then(|| position(p))
}

fn yaw(pose: &Pose) -> Option<f64> {
    let q = &pose.orientation;
    UnitQuaternion::try_new(Quaternion::new(q.w, q.x, q.y, q.z), 0.5)
        .map(|q| q.euler_angles().2)
        .filter(|yaw| yaw.is_finite())
}

fn stamp(header: &Header, source: impl Into<String>) -> Option<Stamp> {
    let seconds = f64::from(header.stamp.sec) + 1e-9 * f64::from(header.stamp.nanosec);
    (seconds != 0.0).then(|| Stamp { source: source.into(), seconds })
}

/// A message without a frame is taken to be in the expected one.
fn wrong_frame(header: &Header, expected: &str, topic: &str) -> Option<Event> {
    let frame = header.frame_id.trim_start_matches('/');
    let detail = || format!("{topic} is in {}, but must be in {}", quoted(&header.frame_id), quoted(expected));
    (!frame.is_empty() && frame != expected.trim_start_matches('/'))
        .then(|| Event::Rejected(Cause::WrongFrame, detail()))
}

fn stream<T: WrappedTypesupport + Send + 'static>(
    node: &mut Node,
    topic: &str,
    qos: QosProfile,
    meaning: impl FnMut(T) -> Event + Send + 'static,
) -> Fallible<BoxStream<'static, Event>> {
    Ok(node
        .subscribe(topic, qos)
        .map_err(|error| format!("cannot subscribe to {topic}: {error}"))?
        .map(meaning)
        .boxed())
}

pub(super) fn subscribe(node: &mut Node, settings: &Settings) -> Fallible<Subscriptions> {
    let mut all = SelectAll::new();
    let frame = settings.frame_id.clone();
    all.push(stream(node, "assets", best_effort(ASSET_QUEUE), move |AssetArray { header, assets }| {
        // Robots that each report themselves each have a clock of their own.
        let source = if let [only] = &assets[..] { format!("assets ({})", quoted(&only.id)) } else { "assets".into() };
        let sightings = assets.into_iter().map(|asset| (asset.id, visible(&asset.pose)));
        wrong_frame(&header, &frame, "assets")
            .unwrap_or_else(|| Event::Assets(sightings.collect(), stamp(&header, source)))
    })?);
    let frame = settings.frame_id.clone();
    all.push(stream(node, "asset_poses", best_effort(4), move |PoseArray { header, poses }| {
        let sightings = poses.iter().enumerate().map(|(index, pose)| (index.to_string(), visible(pose)));
        wrong_frame(&header, &frame, "asset_poses")
            .unwrap_or_else(|| Event::Assets(sightings.collect(), stamp(&header, "asset_poses")))
    })?);
    for (id, topic) in &settings.asset_topics {
        let (id, name, frame) = (id.clone(), topic.clone(), settings.frame_id.clone());
        all.push(stream(node, topic, best_effort(1), move |PoseStamped { header, pose }| {
            wrong_frame(&header, &frame, &name)
                .unwrap_or_else(|| Event::Assets(vec![(id.clone(), visible(&pose))], stamp(&header, &name)))
        })?);
    }
    // No one subscription gets both a latched publisher's history and a plain publisher's messages.
    for qos in [latched(ASSET_QUEUE), reliable(ASSET_QUEUE)] {
        all.push(stream(node, "priorities", qos, Event::Priorities)?);
    }
    for (drone, wiring) in settings.wiring.iter().enumerate().filter(|_| settings.fleet.use_drone_poses) {
        let Wiring { pose_topic, frame_id, origin, .. } = wiring.clone();
        all.push(stream(node, &wiring.pose_topic, best_effort(1), move |PoseStamped { header, pose }| {
            wrong_frame(&header, &frame_id, &pose_topic).unwrap_or_else(|| match visible(&pose) {
                Some(local) => Event::DronePose {
                    drone,
                    position: local + origin,
                    yaw: yaw(&pose),
                    stamp: stamp(&header, &pose_topic),
                },
                None => Event::Rejected(Cause::Hidden, pose_topic.clone()),
            })
        })?);
    }
    for (drone, wiring) in settings.wiring.iter().enumerate() {
        if let Some(topic) = &wiring.battery_topic {
            all.push(stream(node, topic, best_effort(1), move |BatteryState { percentage, .. }| Event::Battery {
                drone,
                percentage: percentage.into(),
            })?);
        }
    }
    if settings.use_sim_time {
        all.push(stream(node, "/clock", best_effort(1), |Clock { clock }| {
            Event::Clock(Duration::new(clock.sec.max(0) as u64, clock.nanosec))
        })?);
    }
    Ok(all)
}

/// Spins the node. r2r's streams drop the newest message when they are full, so they are emptied after every spin.
pub(super) fn receive(
    mut node: Node,
    mut subscriptions: Subscriptions,
    mut rivals: Rivals,
    sender: &Sender<Vec<Event>>,
    stop: &AtomicBool,
) {
    while !stop.load(Relaxed) {
        node.spin_once(Duration::from_millis(50));
        let mut events = rivals.check(&mut node, &mut subscriptions);
        events.extend(std::iter::from_fn(|| subscriptions.next().now_or_never().flatten()));
        if !events.is_empty() && sender.blocking_send(events).is_err() {
            return;
        }
    }
}
