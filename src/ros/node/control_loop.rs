//! The control loop: the tokio task that owns the `Fleet`, which holds the node's planning and flight logic. The loop
//! feeds the fleet with input, has it compute the next setpoints at regular times (ticks), and publishes them. It
//! leaves the solvers, the replies to service calls, the console and the RViz markers to other threads, so that it need
//! not wait for them.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use multicover_fleet::{Cause, Command, Fleet, JobOutcome, Phase, Planner};
use r2r::Node;
use tokio::sync::watch;

use super::agenda::{Agenda, Mailbox, Step};
use super::clock::Clock;
use super::directives::Directives;
use super::event::Event;
use super::plan_message::{self, StampedPlan};
use super::receipts::Receipts;
use super::report::{Click, Report, Reports, Timings};
use super::setpoint_publisher::SetpointPublisher;
use super::workers::Workers;
use crate::intake::{Reading, Stamp};
use crate::params::Settings;
use crate::ros::Fallible;
use crate::ros::common::Shutdown;
use crate::ros::log::Logger;
use crate::text::{listed, quoted};

/// Lets changes that arrive close together, such as robots' new poses, share one refit, which is a quick adjustment of
/// the plan (a job of `Planner::Follow`). After a refit has started, the control loop starts no planning job for this
/// long. There is no such pause after a refit that directly follows the result of a background search.
const MERGE_WINDOW: Duration = Duration::from_millis(3);
const REPORT_PERIOD: Duration = Duration::from_millis(100);
/// The most ticks (computations of the next setpoints) that are run when `/clock` jumps forward. If more ticks have
/// become due, the earliest ones are skipped, and the fleet sees a long gap between two ticks.
const MOST_TICKS_AT_ONCE: f64 = 10.0;
/// Under simulated time, a message's stamp that differs from `/clock` by more than this many seconds is taken to come
/// from the wall clock. The node then does not check whether that message is late.
const LARGEST_SIMULATED_OFFSET: f64 = 1e6;
/// A tolerance for deciding whether the next setpoints are due under simulated time, as a share of the period between
/// setpoints. Without it, a rounding error could postpone them until the next message on `/clock`.
const ROUNDING: f64 = 1e-6;

pub(super) struct ControlLoop {
    fleet: Fleet,
    clock: Clock,
    publishers: Vec<SetpointPublisher>,
    directives: Directives,
    receipts: Receipts,
    logger: Logger,
    workers: Workers,
    plans: watch::Sender<Option<StampedPlan>>,
    reports: Reports,
    timings: Timings,
    click: Option<Click>,
    /// The stamp of the current setpoints.
    stamp: Duration,
    /// When the setpoints were last sent.
    sent: Instant,
    /// How many whole periods between setpoints had passed in simulated time when the setpoints were last computed.
    /// `catch_up` works out from this how many computations of the setpoints have become due since.
    simulated_ticks: f64,
    /// The control loop does not ask the fleet for more planning jobs before this time. This short pause begins when a
    /// refit (a quick adjustment of the plan) starts, and lets the next refit handle several changes together.
    merge_until: Instant,
}

impl ControlLoop {
    pub fn new(
        node: &mut Node,
        settings: Settings,
        mailbox: &Mailbox,
        receipts: Receipts,
        reports: Reports,
        logger: &Logger,
    ) -> Fallible<Self> {
        // The `directives` publisher is created before the setpoint publishers. A relay that finds a setpoint publisher
        // without a `directives` publisher assumes that the setpoints come from another program.
        let directives = Directives::new(node, receipts.run)?;
        let wired = settings.fleet.drones.iter().zip(&settings.wiring);
        let publishers =
            wired.map(|(drone, wiring)| SetpointPublisher::new(node, drone, wiring)).collect::<Fallible<_>>()?;
        let mut fleet = Fleet::with_priorities(settings.fleet.clone(), &settings.priorities, 0);
        for (id, _) in &settings.priorities {
            fleet.expect_asset(id);
        }
        Ok(Self {
            fleet,
            publishers,
            directives,
            receipts,
            logger: logger.clone(),
            clock: Clock::new(settings.use_sim_time),
            workers: Workers::spawn(mailbox)?,
            plans: plan_message::spawn(node, &settings, logger.clone())?,
            reports,
            timings: Timings::default(),
            click: None,
            stamp: Duration::ZERO,
            sent: Instant::now(),
            simulated_ticks: 0.0,
            merge_until: Instant::now(),
        })
    }

    /// Runs the control loop until SIGINT or SIGTERM arrives. Returns an error if the thread that receives ROS messages
    /// ends first, which `has_receiver_ended` reports.
    pub async fn run(
        mut self,
        mut agenda: Agenda,
        mut shutdown: Shutdown,
        has_receiver_ended: impl Fn() -> bool,
    ) -> Fallible<()> {
        // The time that the node took to start must not count as a gap between setpoints.
        self.sent = Instant::now();
        let mut next_report = Instant::now();
        while !has_receiver_ended() {
            self.work_through_round(&mut agenda);
            let is_merging = Instant::now() < self.merge_until;
            if !is_merging {
                self.start_jobs(MERGE_WINDOW);
            }
            if Instant::now() >= next_report {
                next_report = Instant::now() + REPORT_PERIOD;
                self.report();
            }
            let deadline = if is_merging { next_report.min(self.merge_until) } else { next_report };
            tokio::select! {
                () = shutdown.requested() => return Ok(()),
                () = agenda.wait(deadline) => {}
            }
        }
        Err("the node no longer receives messages".into())
    }

    /// Handles the input that is waiting now, along with any setpoints that become due and any calls and planning
    /// results that arrive meanwhile. Planning jobs are started between these steps, so that they run on their own
    /// threads while the remaining steps are handled.
    fn work_through_round(&mut self, agenda: &mut Agenda) {
        self.timings.outdated_poses += agenda.begin_round();
        while let Some(step) = agenda.next_step(Instant::now()) {
            // When a background search proposes a new arrangement of the drones, a quick refit of the plan follows.
            // After other refits, planning pauses for `MERGE_WINDOW` to gather changes. After this one it does not,
            // because the pause would delay the plan for the next pose.
            let is_proposal = matches!(&step, Step::Outcome { outcome, .. } if outcome.planner != Planner::Follow);
            let merge_window = if is_proposal { Duration::ZERO } else { MERGE_WINDOW };
            match step {
                Step::Tick { ago } => match self.clock {
                    Clock::Wall(_) => self.tick(ago.as_secs_f64()),
                    // Under simulated time, `catch_up` computes new setpoints as `/clock` advances. The last setpoints
                    // are sent again here, because a drone's controller needs a steady stream even while simulated time
                    // is paused.
                    Clock::Simulated { .. } => self.send(),
                },
                Step::Call(call) => call(&mut self.fleet),
                Step::Outcome { outcome, took } => self.handle_outcome(outcome, took),
                Step::Input(events) => {
                    for event in events {
                        self.handle(event);
                    }
                    let has_ticked = self.catch_up();
                    if has_ticked {
                        agenda.postpone_tick(Instant::now());
                    }
                }
            }
            if Instant::now() >= self.merge_until {
                self.start_jobs(merge_window);
            }
        }
    }

    /// Hands the planning jobs that the fleet has ready to the planners' threads. If one of them is a quick refit of
    /// the plan (`Planner::Follow`), this sets `merge_until`, so that the control loop starts no more jobs for
    /// `merge_window`.
    fn start_jobs(&mut self, merge_window: Duration) {
        while let Some(job) = self.fleet.poll_job(self.clock.now()) {
            if job.planner == Planner::Follow {
                self.merge_until = Instant::now() + merge_window;
            }
            self.workers.start(job);
        }
    }

    fn handle_outcome(&mut self, outcome: JobOutcome, took: Duration) {
        self.timings.record(outcome.planner, took);
        self.fleet.handle_outcome(self.clock.now(), outcome);
        self.share_plan();
    }

    fn handle(&mut self, event: Event) {
        let now = self.clock.now();
        match event {
            Event::Reading(reading) => self.read(now, reading),
            Event::Battery { drone, percentage } => self.fleet.handle_battery(now, drone, percentage),
            Event::VehicleState { drone, state, detail } => self.fleet.handle_state(now, drone, state, &detail),
            Event::Rivals { drone, nodes } => self.publishers[drone].rivals = nodes,
            Event::SetpointHeard { drone, message } => {
                if !self.publishers[drone].has_sent(&message) {
                    self.fleet.handle_rival(now, drone, listed(&self.publishers[drone].rivals));
                }
            }
            Event::Clock(time) => self.clock.set(time),
        }
    }

    fn read(&mut self, now: f64, reading: Reading) {
        match reading {
            Reading::Assets(sightings, stamp) => {
                self.is_timely(stamp);
                for (id, _) in sightings.iter().filter(|(_, position)| position.is_none()) {
                    self.fleet.reject(Cause::Hidden, quoted(id));
                }
                let visible = sightings.iter().filter_map(|(id, position)| Some((id.as_str(), (*position)?)));
                self.fleet.handle_assets(now, visible);
            }
            Reading::DronePose { drone, position, yaw, stamp } => {
                if self.is_timely(stamp) {
                    self.fleet.handle_drone_pose(now, drone, position);
                    self.note_yaw(drone, yaw);
                }
            }
            Reading::Priorities(priorities) => {
                for (id, kappa) in priorities {
                    self.fleet.set_priority(&id, Some(kappa));
                }
            }
            Reading::Click(place) => {
                let changed = self.fleet.step_priority(now, place);
                self.click = Some(Click { time: Instant::now(), place, changed });
            }
            Reading::Rejected(cause, detail) => self.fleet.reject(cause, detail),
        }
    }

    /// Records a drone's reported heading. The first few reports choose the heading of the drone's setpoints. After
    /// that, the setpoints' heading follows the reports only while the drone is on the ground, absent or released, so a
    /// drone that the node steers keeps its heading.
    fn note_yaw(&mut self, drone: usize, yaw: Option<f64>) {
        let Some(yaw) = yaw else { return };
        let may_change = self.fleet.drones()[drone].is_free_to_turn();
        self.publishers[drone].heading.observe(yaw, may_change);
    }

    /// Gives a message's stamp to the fleet, which watches for stamps that stop or run late. Returns whether the
    /// message is recent enough to steer a drone by.
    fn is_timely(&mut self, stamp: Option<Stamp>) -> bool {
        let Some((Stamp { source, seconds }, ours)) = stamp.zip(self.clock.stamp()) else { return true };
        let offset = ours.as_secs_f64() - seconds;
        // A wall-clock stamp cannot be judged against simulated time, because the two clocks run at different rates.
        let is_comparable = matches!(self.clock, Clock::Wall(_)) || offset.abs() < LARGEST_SIMULATED_OFFSET;
        !is_comparable || self.fleet.handle_stamp(self.clock.now(), &source, seconds)
    }

    /// Under simulated time, runs the ticks (computations and sendings of the setpoints) that have become due, but at
    /// most the latest `MOST_TICKS_AT_ONCE`. Returns whether there were any. Several ticks can be due at once, because
    /// simulated time may run faster than the wall clock, or in steps longer than the period between setpoints.
    fn catch_up(&mut self) -> bool {
        if matches!(self.clock, Clock::Wall(_)) {
            return false;
        }
        let period = self.fleet.config().period();
        let periods = self.clock.now() / period;
        let last = (periods + ROUNDING).floor();
        let due = (last - self.simulated_ticks).min(MOST_TICKS_AT_ONCE) as u32;
        for earlier in (0..due).rev() {
            self.tick((periods - last + f64::from(earlier)).max(0.0) * period);
        }
        self.simulated_ticks = last;
        due > 0
    }

    /// Computes and sends the setpoints that were due `ago` seconds before now. They are dated back to that moment, so
    /// that the stamps of successive setpoints lie whole periods apart, and so match the distances between their
    /// positions.
    fn tick(&mut self, ago: f64) {
        self.stamp = self.clock.stamp().unwrap_or_default().saturating_sub(Duration::from_secs_f64(ago));
        let phases: Vec<Phase> = self.fleet.drones().iter().map(|drone| drone.phase()).collect();
        self.fleet.tick(self.clock.now() - ago);
        self.send();
        if !self.fleet.drones().iter().map(|drone| drone.phase()).eq(phases) {
            self.report();
        }
    }

    /// Adds `seconds` to the time for which each relay has not answered, and releases the drones whose relay has been
    /// silent for too long. The flight stacks of those drones have taken over by then, and a relay that comes back must
    /// not take the drones back.
    fn release_abandoned(&mut self, seconds: f64) {
        let abandoned = self.receipts.advance(seconds);
        if abandoned.is_empty() {
            return;
        }
        let (is_released, reply) = self.fleet.command(Command::Release, &abandoned);
        self.logger.error(&if is_released {
            format!("these drones were released, since their relay has fallen silent: {}", listed(&abandoned))
        } else {
            format!("their relay has fallen silent, but these drones could not be released: {reply}")
        });
    }

    fn send(&mut self) {
        self.release_abandoned(self.sent.elapsed().as_secs_f64().min(self.fleet.config().period()));
        if self.directives.send(self.stamp, &self.fleet, &self.publishers).is_err() {
            self.timings.unsent_setpoints += 1;
        }
        for (publisher, setpoint) in self.publishers.iter_mut().zip(self.fleet.setpoints()) {
            let Some(setpoint) = setpoint else { continue };
            if publisher.send(self.stamp, &setpoint).is_err() {
                self.timings.unsent_setpoints += 1;
            }
        }
        let before = std::mem::replace(&mut self.sent, Instant::now());
        self.timings.record_gap(before.elapsed(), self.fleet.config().period());
    }

    /// Hands the fleet's plan to the thread that publishes it, unless that thread already has this plan.
    fn share_plan(&self) {
        let Some(plan) = self.fleet.plan() else { return };
        if self.plans.borrow().as_ref().is_none_or(|(_, shared)| !Arc::ptr_eq(shared, plan)) {
            self.plans.send_replace(Some((self.clock.stamp().unwrap_or_default(), plan.clone())));
        }
    }

    fn report(&self) {
        self.reports.send_replace(Some(Arc::new(Report {
            stamp: self.clock.stamp(),
            has_clock_stopped: self.clock.has_stopped(),
            config: self.fleet.config().clone(),
            health: self.fleet.health(self.clock.now()),
            timings: self.timings.clone(),
            click: self.click.clone(),
            coverage: OnceLock::new(),
        })));
    }
}
