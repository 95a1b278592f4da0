//! The receiving thread. It spins the ROS node, passes orders on to the control loop, and turns messages into events.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use futures::{FutureExt, StreamExt};
use multicover_fleet::{Cause, Control, StackContact, VehicleState};
use r2r::multicover::msg::VehicleState as StateMessage;
use r2r::rosgraph_msgs::msg::Clock as ClockMessage;
use r2r::sensor_msgs::msg::BatteryState;
use r2r::{Node, QosProfile, WrappedTypesupport};

use super::agenda::Mailbox;
use super::clock::Clock;
use super::event::{Event, EventStreams};
use super::input_subscription::InputSubscription;
use super::orders::Orders;
use super::receipts::Receipts;
use super::rivals::Rivals;
use crate::intake::{Intake, Reading, Role, topics};
use crate::params::Settings;
use crate::ros::Fallible;
use crate::ros::common::{best_effort, latched, reliable};
use crate::ros::names::TopicNames;

/// The queue depth for input topics on which many messages can come at once, such as the assets, tf and the priorities.
/// It holds several frames of a tracker that sends a separate message for each robot.
const LONG_QUEUE: usize = 2048;
const SHORT_QUEUE: usize = 4;
/// The longest time that one spin of the node waits for a message.
const LONGEST_WAIT: Duration = Duration::from_millis(50);
/// In each `TYPE_CHECK_PERIOD`, at most this many subscriptions are checked for a publisher that uses another message
/// type. The number is limited because a check may search the whole ROS graph.
const TYPE_CHECKS_AT_ONCE: usize = 32;
const TYPE_CHECK_PERIOD: Duration = Duration::from_millis(100);

/// Returns one QoS profile for each subscription that a topic with this role needs.
fn qos_profiles(role: &Role) -> Vec<QosProfile> {
    match role {
        Role::Assets | Role::Tf => vec![best_effort(LONG_QUEUE)],
        Role::AssetPoses => vec![best_effort(SHORT_QUEUE)],
        Role::Body(_) => vec![best_effort(1)],
        // This topic needs two subscriptions. A latched subscription gets a latched publisher's earlier messages, but
        // does not match a plain publisher.
        Role::Priorities => vec![latched(LONG_QUEUE), reliable(LONG_QUEUE)],
        Role::Click => vec![reliable(LONG_QUEUE)],
        Role::TfStatic => vec![latched(LONG_QUEUE)],
    }
}

/// The number that the sender of `value` meant. A plain conversion would turn a level of 0.9 into 0.89999998, which
/// does not reach a parameter that is set to 0.9.
fn as_written(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}

/// Converts a `VehicleState` message. A value that matches none of the message's constants counts as unknown.
fn vehicle_state(message: &StateMessage) -> VehicleState {
    let contact = match message.contact {
        value if value == StateMessage::ON_GROUND as u8 => StackContact::OnGround,
        value if value == StateMessage::IN_AIR as u8 => StackContact::InAir,
        _ => StackContact::Unknown,
    };
    let control = match message.control {
        value if value == StateMessage::READY as u8 => Control::Ready,
        value if value == StateMessage::NOT_READY as u8 => Control::NotReady,
        value if value == StateMessage::OVERRIDDEN as u8 => Control::Overridden,
        _ => Control::Unknown,
    };
    VehicleState { contact, control }
}

pub(super) struct Inputs {
    intake: Intake,
    clock: Clock,
    subscriptions: Vec<InputSubscription>,
    /// The subscriptions whose messages need no decoding by `Intake`: the drones' batteries and states, the relays'
    /// receipts, `/clock`, and the node's own setpoint topics, which it watches for a second publisher.
    others: EventStreams,
    rivals: Rivals,
    next_to_check: usize,
    types_checked: Instant,
}

impl Inputs {
    pub fn subscribe(node: &mut Node, settings: &Settings, names: &TopicNames, receipts: Receipts) -> Fallible<Self> {
        let mut inputs = Self {
            intake: Intake::new(settings),
            clock: Clock::new(settings.use_sim_time),
            subscriptions: Vec::new(),
            others: EventStreams::new(),
            rivals: Rivals::new(settings, names),
            next_to_check: 0,
            types_checked: Instant::now(),
        };
        for topic in topics(settings, names.node()) {
            for qos in qos_profiles(&topic.role) {
                inputs.subscriptions.push(InputSubscription::open(
                    node,
                    topic.clone(),
                    names.resolve(&topic.name),
                    qos,
                )?);
            }
        }
        for (drone, wiring) in settings.wiring.iter().enumerate() {
            let Some(topic) = &wiring.battery_topic else { continue };
            inputs.listen(node, topic, move |BatteryState { percentage, .. }| Event::Battery {
                drone,
                percentage: as_written(percentage),
            })?;
        }
        for (drone, wiring) in settings.wiring.iter().enumerate() {
            let Some(topic) = &wiring.state_topic else { continue };
            inputs.listen(node, topic, move |message: StateMessage| Event::VehicleState {
                drone,
                state: vehicle_state(&message),
                detail: message.detail,
            })?;
        }
        // The relays' receipts, which say what drones each relay still commands, do not become events for the control
        // loop. They are stored straight in `receipts`, where the reply to `~/release` waits for them.
        let answers = node.subscribe("receipts", best_effort(SHORT_QUEUE))?;
        let noted = answers.filter_map(move |receipt| {
            receipts.note(receipt);
            std::future::ready(None)
        });
        inputs.others.push(noted.boxed());
        if settings.use_sim_time {
            inputs.listen(node, "/clock", |ClockMessage { clock }| {
                Event::Clock(Duration::new(clock.sec.max(0) as u64, clock.nanosec))
            })?;
        }
        Ok(inputs)
    }

    fn listen<T: WrappedTypesupport + Send + 'static>(
        &mut self,
        node: &mut Node,
        topic: &str,
        meaning: impl FnMut(T) -> Event + Send + 'static,
    ) -> Fallible<()> {
        let messages = node.subscribe(topic, best_effort(1));
        let messages = messages.map_err(|error| format!("cannot subscribe to {topic}: {error}"))?;
        self.others.push(messages.map(meaning).boxed());
        Ok(())
    }

    pub fn receive(mut self, mut node: Node, mut orders: Orders, mailbox: &Mailbox, stop: &AtomicBool) {
        while !stop.load(Relaxed) {
            node.spin_once(if orders.is_any_waiting() { Duration::ZERO } else { LONGEST_WAIT });
            orders.pass_on();
            mailbox.send_input(self.drain());
            mailbox.send_input(self.check_publishers(&mut node));
        }
    }

    /// Takes every message that has arrived, and returns the events. This must follow every spin, because r2r's streams
    /// drop the newest message when they are full.
    fn drain(&mut self) -> Vec<Event> {
        let mut events: Vec<Event> = std::iter::from_fn(|| self.others.next().now_or_never().flatten()).collect();
        for event in &events {
            if let Event::Clock(time) = event {
                self.clock.set(*time);
            }
        }
        let now = self.clock.now();
        for subscription in &mut self.subscriptions {
            while let Some(bytes) = subscription.take() {
                let readings = self.intake.read(now, &subscription.topic, subscription.type_name, &bytes);
                events.extend(readings.into_iter().map(Event::Reading));
            }
        }
        events.extend(self.intake.tick(now).into_iter().map(Event::Reading));
        events
    }

    /// Looks in the ROS graph for other publishers on the setpoint topics, and for input topics whose publisher has
    /// another message type than our subscription.
    fn check_publishers(&mut self, node: &mut Node) -> Vec<Event> {
        let mut events = self.rivals.check(node, &mut self.others);
        if self.types_checked.elapsed() < TYPE_CHECK_PERIOD {
            return events;
        }
        self.types_checked = Instant::now();
        for _ in 0..TYPE_CHECKS_AT_ONCE.min(self.subscriptions.len()) {
            if let Err(detail) = self.subscriptions[self.next_to_check].check_type(node) {
                events.push(Event::Reading(Reading::Rejected(Cause::WrongType, detail)));
            }
            self.next_to_check = (self.next_to_check + 1) % self.subscriptions.len();
        }
        events
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_battery_level_in_whole_percent_equals_the_same_level_in_a_parameter() {
        for percent in 0..=100_u8 {
            assert_eq!(as_written(f32::from(percent) / 100.0), f64::from(percent) / 100.0);
        }
        assert!(as_written(f32::NAN).is_nan());
    }
}
