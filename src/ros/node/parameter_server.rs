//! Reads and changes the parameters while the node runs. This replaces r2r's own parameter handler, which accepts every
//! value and publishes no `/parameter_events`.

use std::collections::BTreeSet;

use multicover_fleet::{Cause, Config, Fleet, Position};
use r2r::rcl_interfaces::msg::{ListParametersResult, Parameter, ParameterEvent, ParameterValue, SetParametersResult};
use r2r::rcl_interfaces::srv::ListParameters;
use r2r::{Node, Publisher, QosProfile};

use super::agenda::Mailbox;
use super::parameter_values::{from_message, to_message};
use super::services::SHUTTING_DOWN;
use crate::params::{Parameters, Settings};
use crate::ros::Fallible;
use crate::ros::common::system_time;
use crate::ros::log::Logger;

/// Gives the fleet a new configuration, and sets the demand κ of each robot in `priorities`, where `None` restores the
/// default. If more robots than allowed would then have a κ of their own, this function changes nothing and returns
/// false.
fn reconfigure(fleet: &mut Fleet, config: Config, priorities: &[(String, Option<u8>)]) -> bool {
    let ids = priorities.iter().filter(|(_, kappa)| kappa.is_some()).map(|(id, _)| id.as_str());
    if !fleet.has_room_for(ids) {
        return false;
    }
    fleet.reconfigure(config);
    for (id, kappa) in priorities {
        fleet.set_priority(id, *kappa);
        if kappa.is_some() {
            fleet.expect_asset(id);
        }
    }
    true
}

pub(super) struct ParameterServer {
    mailbox: Mailbox,
    parameters: Parameters,
    /// The drones' pads, as they were at the start.
    pads: Vec<Option<Position>>,
    events: Publisher<ParameterEvent>,
    node: String,
    logger: Logger,
}

impl ParameterServer {
    pub fn new(node: &mut Node, parameters: Parameters, mailbox: Mailbox, logger: Logger) -> Fallible<Self> {
        let events = node.create_publisher("/parameter_events", QosProfile::parameter_events())?;
        let pads = Settings::new(&parameters)?.fleet.pads;
        let server = Self { mailbox, parameters, pads, events, node: node.fully_qualified_name()?, logger };
        let new_parameters = server.parameters.iter().map(|(name, _)| server.parameter(name)).collect();
        server.announce(ParameterEvent { new_parameters, ..ParameterEvent::default() });
        Ok(server)
    }

    pub fn get(&self, name: &str) -> ParameterValue {
        self.parameters.get(name).map(to_message).unwrap_or_default()
    }

    fn parameter(&self, name: &str) -> Parameter {
        Parameter { name: name.into(), value: self.get(name) }
    }

    pub fn list(&self, request: &ListParameters::Request) -> ListParameters::Response {
        let shallow = |rest: &str| request.depth == 0 || (rest.matches('.').count() as u64) < request.depth;
        let wanted = |name: &&str| {
            let below = |prefix: &String| {
                name.strip_prefix(prefix.as_str())
                    .is_some_and(|rest| rest.is_empty() || rest.strip_prefix('.').is_some_and(shallow))
            };
            if request.prefixes.is_empty() { shallow(name) } else { request.prefixes.iter().any(below) }
        };
        let names: Vec<String> =
            self.parameters.iter().map(|(name, _)| name).filter(wanted).map(String::from).collect();
        let prefixes: BTreeSet<String> =
            names.iter().filter_map(|name| Some(name.rsplit_once('.')?.0.into())).collect();
        ListParameters::Response { result: ListParametersResult { names, prefixes: prefixes.into_iter().collect() } }
    }

    /// Answers `~/set_parameters`. The changes are first tried all together, because a value such as a new
    /// `altitude.min` may be valid only together with a later one. If that fails, each change is tried by itself.
    pub fn set_each(&mut self, changes: &[Parameter]) -> Vec<SetParametersResult> {
        if changes.len() > 1 && self.apply(changes).is_ok() {
            return vec![SetParametersResult { successful: true, reason: String::new() }; changes.len()];
        }
        changes.chunks(1).map(|change| self.set_atomically(change)).collect()
    }

    pub fn set_atomically(&mut self, changes: &[Parameter]) -> SetParametersResult {
        let refusal = self.apply(changes).err();
        if let Some(reason) = &refusal {
            self.logger.warn(&format!("refused a change: {reason}"));
        }
        SetParametersResult { successful: refusal.is_none(), reason: refusal.unwrap_or_default() }
    }

    fn apply(&mut self, changes: &[Parameter]) -> Result<(), String> {
        let mut next = self.parameters.clone();
        for change in changes {
            next.change(&change.name, from_message(&change.value).as_ref())?;
        }
        let Settings { fleet: config, warnings, .. } = Settings::in_flight(&next, &self.pads)?;
        // A κ is passed to the fleet even if its parameter keeps its value, because the topic `priorities` may have
        // overridden that value.
        let priorities: Vec<(String, Option<u8>)> =
            changes.iter().filter_map(|change| next.priority(&change.name)).collect();
        let accepted = self.mailbox.call(move |fleet| reconfigure(fleet, config, &priorities));
        if !accepted.blocking_recv().map_err(|_| SHUTTING_DOWN)? {
            return Err(Cause::TooManyPriorities.describe().1);
        }
        let before = std::mem::replace(&mut self.parameters, next);
        let known = Settings::in_flight(&before, &self.pads).map(|settings| settings.warnings).unwrap_or_default();
        for warning in warnings.iter().filter(|warning| !known.contains(warning)) {
            self.logger.warn(warning);
        }
        self.announce(self.event_for(changes, &before));
        Ok(())
    }

    fn event_for(&self, changes: &[Parameter], before: &Parameters) -> ParameterEvent {
        let mut event = ParameterEvent::default();
        for name in changes.iter().map(|change| &change.name).collect::<BTreeSet<_>>() {
            match (before.get(name), self.parameters.get(name)) {
                (None, None) => {}
                (None, Some(_)) => event.new_parameters.push(self.parameter(name)),
                (Some(_), Some(_)) => event.changed_parameters.push(self.parameter(name)),
                (Some(_), None) => event.deleted_parameters.push(self.parameter(name)),
            }
        }
        event
    }

    fn announce(&self, event: ParameterEvent) {
        let event =
            ParameterEvent { stamp: r2r::Clock::to_builtin_time(&system_time()), node: self.node.clone(), ..event };
        if let Err(error) = self.events.publish(&event) {
            self.logger.warn(&format!("a parameter event was not published: {error}"));
        }
    }
}
