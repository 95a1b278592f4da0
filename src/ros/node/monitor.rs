//! What people watch: the fleet, markers, diagnostics and the log.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures::executor::block_on;
use r2r::Node;
use r2r::diagnostic_msgs::msg::DiagnosticArray;
use r2r::multicover::msg::{DroneStatus, Fleet};
use tokio::sync::watch;

use super::diagnostics::{Concern, Level, Watch};
use super::fleet_message::statuses;
use super::markers::markers;
use super::report::{Click, Report};
use crate::params::Settings;
use crate::ros::Fallible;
use crate::ros::common::{header, latched, reliable};
use crate::ros::log::Logger;
use crate::text::quoted;

/// The least time between two log lines on one subject.
const THROTTLE: Duration = Duration::from_secs(5);
const DIAGNOSTICS_PERIOD: Duration = Duration::from_millis(950);

/// Shows the newest report that is sent to the channel.
pub(super) fn spawn(
    node: &mut Node,
    settings: &Settings,
    logger: Logger,
) -> Fallible<watch::Sender<Option<Arc<Report>>>> {
    let marker_topic = node.create_publisher("markers", reliable(1))?;
    let fleet_topic = node.create_publisher("fleet", latched(1))?;
    let diagnostics_topic = node.create_publisher("/diagnostics", reliable(10))?;
    let (name, frame_id) = (node.fully_qualified_name()?, settings.frame_id.clone());
    let (drones, separation) = (settings.wiring.len(), settings.fleet.separation);
    logger.info(&format!("{drones} drones, {separation} m apart, in the frame {frame_id}"));
    let mut log = Log { logger, said: BTreeMap::new(), clicks: 0 };
    let (sender, mut reports) = watch::channel(None::<Arc<Report>>);
    super::spawn("monitor", move || {
        let (mut watch, mut published) = (Watch::default(), None::<(Instant, Vec<&str>)>);
        let mut shown: Vec<DroneStatus> = Vec::new();
        while block_on(reports.changed()).is_ok() {
            let Some(report) = reports.borrow_and_update().clone() else { continue };
            let header = header(report.stamp.unwrap_or_default(), &frame_id);
            let concerns = watch.concerns(&report);
            log.update(&concerns);
            log.note_click(report.click.as_ref());
            let subjects: Vec<&str> = concerns.iter().map(|concern| concern.subject).collect();
            // A message that is lost here is replaced by the next.
            let is_due =
                published.as_ref().is_none_or(|(at, before)| at.elapsed() >= DIAGNOSTICS_PERIOD || *before != subjects);
            let drones = statuses(&report);
            if log.note_phases(&shown, &drones) || is_due {
                let _ = fleet_topic.publish(&Fleet { header: header.clone(), drones: drones.clone() });
            }
            shown = drones;
            if is_due {
                let status = vec![super::diagnostics::status(&name, &report, &concerns)];
                let _ = diagnostics_topic.publish(&DiagnosticArray { header: header.clone(), status });
                published = Some((Instant::now(), subjects));
            }
            if marker_topic.get_inter_process_subscription_count().is_ok_and(|count| count > 0) {
                let _ = marker_topic.publish(&markers(&report, &concerns, &header));
            }
        }
    })?;
    Ok(sender)
}

/// Says each concern when it arises or changes, and says when it is over.
struct Log {
    logger: Logger,
    /// How many clicks have been answered.
    clicks: u64,
    /// By subject: when it was last said, and what, unless it is over.
    said: BTreeMap<&'static str, (Instant, Option<String>)>,
}

impl Log {
    /// Says each new phase. Returns whether a phase or its reason has changed.
    fn note_phases(&self, before: &[DroneStatus], now: &[DroneStatus]) -> bool {
        let mut has_changed = false;
        for (former, DroneStatus { name, phase, phase_name, reason, .. }) in before.iter().zip(now) {
            if former.phase != *phase {
                self.logger.info(&format!("{name}: {phase_name} ({reason})"));
            }
            has_changed |= former.phase != *phase || former.reason != *reason;
        }
        has_changed
    }

    fn note_click(&mut self, click: Option<&Click>) {
        if let Some(Click { number, id, kappa }) = click.filter(|click| click.number > self.clicks) {
            self.logger.info(&format!("a click has set kappa of {} to {kappa}", quoted(id)));
            self.clicks = *number;
        }
    }

    fn update(&mut self, concerns: &[Concern]) {
        for Concern { subject, level, text } in concerns {
            if self.said.get(subject).is_none_or(|(at, said)| at.elapsed() >= THROTTLE && said.as_ref() != Some(text)) {
                match level {
                    Level::Waiting => self.logger.info(text),
                    Level::Warning => self.logger.warn(text),
                    Level::Error => self.logger.error(text),
                }
                self.said.insert(subject, (Instant::now(), Some(text.clone())));
            }
        }
        for (subject, (_, said)) in &mut self.said {
            if !concerns.iter().any(|concern| concern.subject == *subject) && said.take().is_some() {
                self.logger.info(&format!("resolved: {}", subject.replace('_', " ")));
            }
        }
    }
}
