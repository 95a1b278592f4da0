//! Builds the entries for the topic `fleet`, which gives each drone's phase and battery level.

use multicover_fleet::{Drone, Phase};
use r2r::multicover::msg::DroneStatus;

use super::report::Report;

fn constant(phase: Phase) -> u8 {
    match phase {
        Phase::Absent => DroneStatus::ABSENT as u8,
        Phase::Standby => DroneStatus::STANDBY as u8,
        Phase::Spare => DroneStatus::SPARE as u8,
        Phase::TakingOff => DroneStatus::TAKING_OFF as u8,
        Phase::Flying => DroneStatus::FLYING as u8,
        Phase::Returning => DroneStatus::RETURNING as u8,
        Phase::Landing => DroneStatus::LANDING as u8,
        Phase::Released => DroneStatus::RELEASED as u8,
        Phase::Silent => DroneStatus::SILENT as u8,
        Phase::Stuck => DroneStatus::STUCK as u8,
        Phase::Refused => DroneStatus::REFUSED as u8,
    }
}

pub(super) fn statuses(report: &Report) -> Vec<DroneStatus> {
    let status = |((name, drone), detail): ((&String, &Drone), &String)| DroneStatus {
        name: name.clone(),
        phase: constant(drone.phase()),
        phase_name: drone.phase().name().into(),
        reason: drone.describe(&report.config) + detail,
        battery: drone.charge().last_reading().map_or(f32::NAN, |level| level as f32),
    };
    report.config.drones.iter().zip(&report.health.drones).zip(&report.health.details).map(status).collect()
}
