//! What reaches the pilot from the other threads.

use std::time::Duration;

use futures::stream::{BoxStream, SelectAll};
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::multicover::msg::PriorityArray;

use crate::fleet::{Cause, Fleet, Position};

pub(super) type Subscriptions = SelectAll<BoxStream<'static, Event>>;

/// A message's stamp, and whose clock it is on.
pub(super) struct Stamp {
    pub source: String,
    pub seconds: f64,
}

pub(super) enum Event {
    /// A position is `None` for a hidden body, and the stamp if it is zero.
    Assets(Vec<(String, Option<Position>)>, Option<Stamp>),
    Priorities(PriorityArray),
    DronePose {
        drone: usize,
        position: Position,
        yaw: Option<f64>,
        stamp: Option<Stamp>,
    },
    Battery {
        drone: usize,
        percentage: f64,
    },
    /// The other nodes that have a publisher on a drone's setpoint topic.
    Rivals {
        drone: usize,
        nodes: Vec<String>,
    },
    /// A message on that topic, which may be our own.
    Overheard {
        drone: usize,
        message: PoseStamped,
    },
    Clock(Duration),
    Rejected(Cause, String),
    /// From a service.
    Call(Box<dyn FnOnce(&mut Fleet) + Send>),
}
