//! Publishes the topic `directives`. Each message holds the setpoints of all drones at one moment, and tells the relays
//! what they may do with each setpoint.

use std::time::Duration;

use multicover_fleet::{Action, Drone, Fleet, Link, Position, Setpoint};
use r2r::multicover::msg::{Directive, DirectiveArray};
use r2r::{Node, Publisher};

use super::receipts::NodeInstance;
use super::setpoint_publisher::SetpointPublisher;
use crate::ros::Fallible;
use crate::ros::common::{point, reliable, vector};

fn constant(action: Action) -> u8 {
    match action {
        Action::None => Directive::NONE as u8,
        Action::Release => Directive::RELEASE as u8,
        Action::Stop => Directive::STOP as u8,
        Action::Keep => Directive::KEEP as u8,
        Action::Steer => Directive::STEER as u8,
        Action::Fly => Directive::FLY as u8,
    }
}

fn directive(drone: &Drone, setpoint: Option<Setpoint>, publisher: &SetpointPublisher, fleet: &Fleet) -> Directive {
    let origin = publisher.wiring.origin;
    let setpoint = setpoint.unwrap_or(Setpoint::at_rest(Position::origin()));
    let pose = drone.pose().filter(|_| drone.link() == Link::Fresh);
    Directive {
        drone: publisher.drone.clone(),
        action: constant(drone.action()),
        frame_id: publisher.wiring.frame_id.clone(),
        position: point(setpoint.position - origin),
        velocity: vector(setpoint.velocity),
        acceleration: vector(setpoint.acceleration),
        yaw: publisher.heading.yaw(),
        pose: point(pose.map_or(Position::new(f64::NAN, f64::NAN, f64::NAN), |pose| pose - origin)),
        ground: drone.lowest_ground(fleet.config()) - origin.z,
        is_airborne: drone.is_airborne(),
        is_pressed_down: drone.is_pressed_down(fleet.config()),
    }
}

pub(super) struct Directives {
    topic: Publisher<DirectiveArray>,
    run: NodeInstance,
}

impl Directives {
    pub fn new(node: &mut Node, run: NodeInstance) -> Fallible<Self> {
        Ok(Self { topic: node.create_publisher("directives", reliable(1))?, run })
    }

    pub fn send(&self, stamp: Duration, fleet: &Fleet, publishers: &[SetpointPublisher]) -> r2r::Result<()> {
        if self.topic.get_inter_process_subscription_count()? == 0 {
            return Ok(());
        }
        let config = fleet.config();
        self.topic.publish(&DirectiveArray {
            stamp: r2r::Clock::to_builtin_time(&stamp),
            run: self.run.number,
            uptime: self.run.uptime(),
            horizontal_speed: config.horizontal_speed,
            vertical_speed: config.vertical_speed,
            horizontal_acceleration: config.horizontal_acceleration,
            vertical_acceleration: config.vertical_acceleration,
            directives: fleet
                .drones()
                .iter()
                .zip(fleet.setpoints())
                .zip(publishers)
                .map(|((drone, setpoint), publisher)| directive(drone, setpoint, publisher, fleet))
                .collect(),
        })
    }
}
