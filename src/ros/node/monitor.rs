//! The monitor: the thread that turns the control loop's reports into the topics `fleet`, `coverage`, `markers` and
//! `/diagnostics`, and into lines of the log.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use futures::executor::block_on;
use multicover_fleet::{FailsafeLevel, Phase};
use r2r::diagnostic_msgs::msg::DiagnosticArray;
use r2r::multicover::msg::{Coverage, DroneStatus, Fleet};
use r2r::std_msgs::msg::Header;
use r2r::{Node, Publisher};
use tokio::sync::watch;

use super::coverage_message::coverage;
use super::diagnostics::{Concern, ConcernFinder, Level, status};
use super::fleet_message::statuses;
use super::report::{Click, Report, Reports, Timings};
use super::view::View;
use crate::params::{Missed, Settings};
use crate::ros::Fallible;
use crate::ros::common::{has_subscriber, header, latched, reliable};
use crate::ros::log::Logger;
use crate::text::quoted;

/// The least time between two log lines that report the same kind of problem. The line that says that a problem is
/// resolved is not delayed.
const THROTTLE: Duration = Duration::from_secs(5);
/// `/diagnostics` is published again once this much time has passed, even if nothing has changed. The time is checked
/// when a snapshot of the fleet arrives, usually every 0.1 s, so the result is about one message a second.
const DIAGNOSTICS_PERIOD: Duration = Duration::from_millis(950);

/// Starts the thread that publishes the topics `fleet`, `coverage`, `markers` and `/diagnostics`. Returns the channel
/// on which that thread takes snapshots of the fleet, and the thread's handle. The thread publishes only the newest
/// snapshot, and ends when the channel is closed.
pub(super) fn spawn(
    node: &mut Node,
    settings: &Settings,
    missed: Option<Missed>,
    logger: Logger,
) -> Fallible<(Reports, JoinHandle<()>)> {
    let mut monitor = Monitor {
        view: View::new(node, &settings.fleet)?,
        coverage_topic: node.create_publisher("coverage", reliable(1))?,
        fleet_topic: node.create_publisher("fleet", latched(1))?,
        diagnostics_topic: node.create_publisher("/diagnostics", reliable(10))?,
        node: node.fully_qualified_name()?,
        frame_id: settings.frame_id.clone(),
        log: StatusLog { logger, said: BTreeMap::new(), clicked: None, phases: Vec::new(), late_ticks: None },
        concern_finder: ConcernFinder::new(missed),
        drones: Vec::new(),
        diagnosed: None,
    };
    let Settings { wiring, fleet, frame_id, .. } = settings;
    monitor.log.logger.info(&format!("{} drones, {} m apart, in the frame {frame_id}", wiring.len(), fleet.separation));
    let (sender, mut reports) = watch::channel(None::<Arc<Report>>);
    let thread = super::spawn("monitor", move || {
        while block_on(reports.changed()).is_ok() {
            let Some(report) = reports.borrow_and_update().clone() else { continue };
            monitor.show(&report);
        }
        monitor.view.clear();
    })?;
    Ok((sender, thread))
}

struct Monitor {
    view: View,
    coverage_topic: Publisher<Coverage>,
    fleet_topic: Publisher<Fleet>,
    diagnostics_topic: Publisher<DiagnosticArray>,
    node: String,
    frame_id: String,
    log: StatusLog,
    concern_finder: ConcernFinder,
    /// The drones' statuses at the previous call to `show`. They let the topic `fleet` be published as soon as a phase
    /// or its reason changes.
    drones: Vec<DroneStatus>,
    /// When `/diagnostics` was last published, and the keys (`Concern::subject`) of the problems that it listed.
    diagnosed: Option<(Instant, Vec<&'static str>)>,
}

impl Monitor {
    /// Publishes one snapshot of the fleet on the topics for the user, and logs what has changed. Errors in publishing
    /// are ignored, because a later snapshot replaces a lost message.
    fn show(&mut self, report: &Report) {
        let header = header(report.stamp.unwrap_or_default(), &self.frame_id);
        if has_subscriber(&self.coverage_topic) {
            let _ = self.coverage_topic.publish(&coverage(report, &header));
        }
        let concerns = self.concern_finder.concerns(report);
        let subjects: Vec<_> = concerns.iter().map(|concern| concern.subject).collect();
        let is_due = self.is_due(&subjects);
        self.show_fleet(report, &header, is_due);
        self.log.update(&concerns);
        self.log.note_late_ticks(&report.timings);
        self.log.note_click(report.click.as_ref());
        if is_due {
            let status = vec![status(&self.node, report, &concerns)];
            let _ = self.diagnostics_topic.publish(&DiagnosticArray { header: header.clone(), status });
            self.diagnosed = Some((Instant::now(), subjects));
        }
        self.view.show(report, &concerns, &header);
    }

    fn is_due(&self, subjects: &[&str]) -> bool {
        self.diagnosed.as_ref().is_none_or(|(at, before)| at.elapsed() >= DIAGNOSTICS_PERIOD || before != subjects)
    }

    fn show_fleet(&mut self, report: &Report, header: &Header, is_due: bool) {
        let drones = statuses(report);
        let differs = |(a, b): (&DroneStatus, &DroneStatus)| a.phase != b.phase || a.reason != b.reason;
        if is_due || self.drones.iter().zip(&drones).any(differs) {
            let _ = self.fleet_topic.publish(&Fleet { header: header.clone(), drones: drones.clone() });
        }
        self.log.note_phases(report, &drones);
        self.drones = drones;
    }
}

/// Logs the problems in the node's status when they arise, change or end. One kind of problem is reported at most once
/// in each `THROTTLE`. Also logs the drones' changes of phase, setpoints that were sent late, and the user's clicks on
/// robots in RViz.
struct StatusLog {
    logger: Logger,
    /// The arrival time of the last click in RViz that was logged. It keeps a click from being logged twice.
    clicked: Option<Instant>,
    /// Each drone's phase, and how urgently it had to come down, at the previous call to `note_phases`.
    phases: Vec<(Phase, Option<FailsafeLevel>)>,
    /// When the last warning about late setpoints was logged, and how many times the setpoints had been late by then.
    late_ticks: Option<(Instant, u64)>,
    /// For each kind of problem, by its `Concern::subject`: when it was last logged, and with which text. The text is
    /// `None` once the problem has ended.
    said: BTreeMap<&'static str, (Instant, Option<String>)>,
}

impl StatusLog {
    /// Logs a line for each drone whose phase or failsafe level (how urgently it must come down) has changed.
    fn note_phases(&mut self, report: &Report, statuses: &[DroneStatus]) {
        let phases: Vec<_> = report.health.drones.iter().map(|drone| (drone.phase(), drone.failsafe_level())).collect();
        for ((former, present), DroneStatus { name, phase_name, reason, .. }) in
            self.phases.iter().zip(&phases).zip(statuses)
        {
            if former != present {
                self.logger.info(&format!("{name}: {phase_name} ({reason})"));
            }
        }
        self.phases = phases;
    }

    fn note_late_ticks(&mut self, timings: &Timings) {
        let count = timings.late_ticks;
        let is_news = self.late_ticks.is_none_or(|(at, logged)| at.elapsed() >= THROTTLE && count > logged);
        if count > 0 && is_news {
            self.late_ticks = Some((Instant::now(), count));
            let seconds = timings.last_late_gap.as_secs_f64();
            self.logger.warn(&format!(
                "a tick was late, and no setpoints were sent for {seconds:.2} s ({count} so far): \
                 is the computer overloaded?"
            ));
        }
    }

    fn note_click(&mut self, click: Option<&Click>) {
        let Some(click) = click.filter(|click| Some(click.time) != self.clicked) else { return };
        self.clicked = Some(click.time);
        self.logger.info(&match &click.changed {
            Some(it) => format!("a click has set kappa of {} to {}", quoted(&it.id), it.asset.kappa),
            None => "a click has changed nothing: no asset is near it".into(),
        });
    }

    fn update(&mut self, concerns: &[Concern]) {
        for Concern { subject, level, text, .. } in concerns {
            let last = self.said.get(subject);
            let is_news = last.is_none_or(|(at, said)| at.elapsed() >= THROTTLE && said.as_ref() != Some(text));
            if is_news {
                match level {
                    Level::Waiting => self.logger.info(text),
                    Level::Warning => self.logger.warn(text),
                    Level::Error => self.logger.error(text),
                }
                self.said.insert(subject, (Instant::now(), Some(text.clone())));
            }
        }
        for (subject, (_, said)) in &mut self.said {
            let persists = concerns.iter().any(|concern| concern.subject == *subject);
            if said.is_some() && !persists {
                *said = None;
                self.logger.info(&format!("resolved: {}", subject.replace('_', " ")));
            }
        }
    }
}
