//! Thins out the assets' poses when the tracker sends more than the control loop can handle. An asset's older poses are
//! then dropped in favour of its newer ones.

use std::collections::HashSet;
use std::time::Duration;

use multicover_fleet::Position;

use super::event::Event;
use crate::intake::Reading;

/// If at most this many poses of robots are waiting for the control loop, all of them are handled, even those for which
/// a newer pose is waiting. Handling that many takes a few milliseconds.
const TOLERATED_POSES: usize = 5000;
/// When too many poses are waiting, a robot's older poses are dropped in favour of its newest. Under simulated time,
/// that is done separately within stretches of about this length. Simulated time can run fast, so the waiting poses can
/// span a long time, and without this limit the tracker would seem to have been silent for all of it.
const LONGEST_SIMULATED_GAP: Duration = Duration::from_millis(100);

type Sightings = Vec<(String, Option<Position>)>;

/// If more than `TOLERATED_POSES` poses of robots are waiting in two or more `batches`, drops the poses for which a
/// newer pose of the same robot, with a finite position, is waiting. Under simulated time, the newer pose must follow
/// within about `LONGEST_SIMULATED_GAP`, so that the tracker does not seem to have been silent.
/// `batches` must be in the order of their arrival. Returns how many poses were dropped.
pub(super) fn drop_outdated_poses(batches: &mut [Vec<Event>]) -> u64 {
    let waiting = count_poses(batches);
    if batches.len() < 2 || waiting <= TOLERATED_POSES {
        return 0;
    }
    let mut freshness = find_outdated(batches);
    for batch in batches.iter_mut() {
        batch.retain_mut(|event| {
            let Event::Reading(Reading::Assets(sightings, _)) = event else { return true };
            // A message that came without poses is kept, because it shows that the tracker is alive.
            let was_empty = sightings.is_empty();
            sightings.retain(|_| freshness.pop() == Some(Freshness::Current));
            was_empty || !sightings.is_empty()
        });
    }
    (waiting - count_poses(batches)) as u64
}

#[derive(PartialEq)]
enum Freshness {
    Current,
    Outdated,
}

fn sightings_in(event: &Event) -> Option<&Sightings> {
    if let Event::Reading(Reading::Assets(sightings, _)) = event { Some(sightings) } else { None }
}

fn count_poses(batches: &[Vec<Event>]) -> usize {
    batches.iter().flatten().filter_map(sightings_in).map(Vec::len).sum()
}

/// Says for every robot's pose in `batches`, from the newest to the oldest, whether a newer pose of the same robot
/// makes it outdated. A newer pose does not count if it is not finite, if the tracker marks the robot as not visible,
/// or if it lies in a later stretch of simulated time. Those stretches last about `LONGEST_SIMULATED_GAP`.
fn find_outdated(batches: &[Vec<Event>]) -> Vec<Freshness> {
    let mut freshness = Vec::new();
    let mut seen_later: HashSet<&str> = HashSet::new();
    let mut stretch_end = None;
    for event in batches.iter().flatten().rev() {
        if let Event::Clock(time) = *event
            && stretch_end.get_or_insert(time).abs_diff(time) >= LONGEST_SIMULATED_GAP
        {
            stretch_end = Some(time);
            seen_later.clear();
        }
        let Some(sightings) = sightings_in(event) else { continue };
        let freshness_of = |id: &str| if seen_later.contains(id) { Freshness::Outdated } else { Freshness::Current };
        freshness.extend(sightings.iter().rev().map(|(id, _)| freshness_of(id)));
        let is_usable = |position: &Position| position.iter().all(|coordinate| coordinate.is_finite());
        let usable = sightings.iter().filter(|(_, position)| position.as_ref().is_some_and(is_usable));
        seen_later.extend(usable.map(|(id, _)| id.as_str()));
    }
    freshness
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use super::*;

    /// Returns a batch with one message, which puts the assets `ids` at `x`, or lists them as hidden if `x` is `None`.
    fn frame(ids: Range<usize>, x: Option<f64>) -> Vec<Event> {
        let sightings = ids.map(|id| (id.to_string(), x.map(|x| Position::new(x, 0.0, 0.0))));
        vec![Event::Reading(Reading::Assets(sightings.collect(), None))]
    }

    /// Returns the first id and the number of poses of each message that is left.
    fn left(batches: &[Vec<Event>]) -> Vec<(&str, usize)> {
        let messages = batches.iter().flatten().filter_map(sightings_in);
        messages.map(|poses| (poses.first().map_or("", |(id, _)| id), poses.len())).collect()
    }

    #[test]
    fn each_asset_keeps_its_newest_pose_whichever_message_that_came_in() {
        let battery = vec![Event::Battery { drone: 0, percentage: 0.5 }];
        let mut batches = [
            frame(0..4000, Some(1.0)),
            frame(4000..8000, Some(1.0)),
            battery,
            frame(0..0, None),
            frame(0..4000, Some(2.0)),
            frame(4000..7990, Some(2.0)),
        ];
        assert_eq!(drop_outdated_poses(&mut batches), 7990);
        assert_eq!(left(&batches), [("7990", 10), ("", 0), ("0", 4000), ("4000", 3990)]);
        assert!(batches[0].is_empty() && matches!(batches[2][..], [Event::Battery { .. }]));
    }

    #[test]
    fn a_small_backlog_is_handled_in_full_and_a_useless_pose_outdates_no_other() {
        let mut small = [frame(0..2000, Some(1.0)), frame(0..2000, Some(2.0))];
        assert_eq!(drop_outdated_poses(&mut small), 0);
        let mut useless = [frame(0..4000, Some(1.0)), frame(0..4000, None), frame(0..4000, Some(f64::NAN))];
        assert_eq!(drop_outdated_poses(&mut useless), 0);
    }

    #[test]
    fn in_fast_simulated_time_ten_frames_a_second_are_kept() {
        let step = |number: u64| [vec![Event::Clock(Duration::from_millis(25 * number))], frame(0..1000, Some(1.0))];
        let mut batches: Vec<_> = (0..40).flat_map(step).collect();
        drop_outdated_poses(&mut batches);
        assert_eq!(left(&batches).len(), 10);
    }
}
