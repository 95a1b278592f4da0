//! Publishes what RViz shows: the markers, and the tf frame that RViz's camera follows.

mod canvas;
mod drones;
mod framing;
mod ground;
mod labels;
mod room;
mod status;
mod viewer;

use std::time::Duration;

use canvas::Canvas;
use framing::Framing;
use multicover_fleet::{Config, Vector3, ViewedArea};
use r2r::geometry_msgs::msg::{Quaternion, Transform, TransformStamped};
use r2r::std_msgs::msg::Header;
use r2r::tf2_msgs::msg::TFMessage;
use r2r::visualization_msgs::msg::{Marker, MarkerArray};
use r2r::{Node, Publisher};

use super::diagnostics::Concern;
use super::report::Report;
use crate::ros::Fallible;
use crate::ros::common::{has_subscriber, latched, reliable, vector};
use crate::viewpoint;

/// How long the node waits, when it exits, for DDS to deliver the message that deletes the markers.
const DELIVERY_TIME: Duration = Duration::from_millis(100);

pub(super) struct View {
    marker_topic: Publisher<MarkerArray>,
    frame_topic: Publisher<TFMessage>,
    frame: String,
    /// The area that RViz's camera was set up for, which follows from the parameters alone.
    expected: ViewedArea,
    framing: Framing,
    /// The translation that was last published for the tf frame that RViz's camera follows. The node moves the camera
    /// by moving that frame.
    shift: Option<Vector3>,
    /// The markers that were last published.
    markers: Vec<Marker>,
}

impl View {
    pub fn new(node: &mut Node, config: &Config) -> Fallible<Self> {
        Ok(Self {
            marker_topic: node.create_publisher("markers", reliable(1))?,
            frame_topic: node.create_publisher("/tf_static", latched(1))?,
            frame: viewpoint::frame(&node.fully_qualified_name()?),
            expected: ViewedArea::expected(config),
            framing: Framing::new(config),
            shift: None,
            markers: Vec::new(),
        })
    }

    /// Publishes the RViz markers for one snapshot of the fleet, if the topic `markers` has a subscriber. Errors in
    /// publishing are ignored, because the next snapshot replaces a lost message.
    pub fn show(&mut self, report: &Report, concerns: &[Concern], header: &Header) {
        if !has_subscriber(&self.marker_topic) {
            return;
        }
        let area = self.framing.follow(report);
        self.move_frame(viewer::shift(&self.expected, &area), header);
        let mut canvas = Canvas::new(area, &report.config, header);
        // The order matters: labels that are drawn earlier get the first choice of places on the screen.
        drones::draw(&mut canvas, report);
        ground::draw(&mut canvas, report);
        room::draw(&mut canvas);
        status::draw(&mut canvas, report, concerns);
        let array = MarkerArray { markers: canvas.finish() };
        let _ = self.marker_topic.publish(&array);
        self.markers = array.markers;
    }

    fn move_frame(&mut self, shift: Vector3, header: &Header) {
        if self.shift == Some(shift) {
            return;
        }
        let transform = Transform { translation: vector(shift), rotation: Quaternion { w: 1.0, ..Default::default() } };
        let stamped = TransformStamped { header: header.clone(), child_frame_id: self.frame.clone(), transform };
        self.shift = self.frame_topic.publish(&TFMessage { transforms: vec![stamped] }).ok().map(|()| shift);
    }

    /// Deletes all markers. Their lifetime is not enough, because it does not run out while `/clock` stands still.
    pub fn clear(mut self) {
        if self.markers.is_empty() {
            return;
        }
        for marker in &mut self.markers {
            marker.action = Marker::DELETE as i32;
        }
        let _ = self.marker_topic.publish(&MarkerArray { markers: self.markers });
        std::thread::sleep(DELIVERY_TIME);
    }
}
