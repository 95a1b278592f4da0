//! A copy of the fleet's state at one moment, from which the node makes its status, diagnostics and markers.

use std::sync::Arc;

use multicover_solve::geometry::Disk;
use multicover_solve::{Asset, covers};

use super::config::Config;
use super::drone::Drone;
use super::planning::{Activity, FleetPlan};
use super::rejections::Rejections;
use super::roster::Restarts;
use super::tracking::{Staleness, Tracked};

#[derive(Clone)]
pub struct Health {
    /// Whether any message about assets has arrived yet.
    pub has_input: bool,
    pub tracker_silent: bool,
    pub held: bool,
    pub assets: Vec<Believed>,
    pub drones: Vec<Drone>,
    /// For each drone, the reason that its flight stack gives for not following our setpoints, as a suffix for a
    /// message. The suffix is empty if there is no such reason.
    pub details: Vec<String>,
    /// For each drone, the seconds between its poses if those poses come steadily but too slowly, that is, more than
    /// `drone_timeout` apart. Otherwise the entry is `None`.
    pub paces: Vec<Option<f64>>,
    pub restarts: Restarts,
    /// The index of each drone for which no path leads to its goal, with the index of a box that is in the way.
    pub barred: Vec<(usize, usize)>,
    /// The names of the pose sources whose header stamps have stopped advancing or run late, each with which of the two
    /// has happened.
    pub stale: Vec<(String, Staleness)>,
    /// If other nodes have lately published setpoints for one of our drones: the index of that drone, and the names of
    /// those nodes.
    pub rival: Option<(usize, String)>,
    pub rejections: Rejections,
    pub plan: Option<Arc<FleetPlan>>,
    pub activity: Activity,
}

/// An asset at its estimated position.
#[derive(Clone)]
pub struct Believed {
    pub id: Arc<str>,
    pub asset: Asset,
    /// The seconds since the asset's last accepted pose.
    pub age: f64,
    /// If a drone hides the asset from a tracking camera: the disk of ground that the drone hides. This is `None` while
    /// the tracker counts as silent, because a missing pose then does not show that the asset is hidden.
    pub hidden_in: Option<Disk>,
}

/// The drones whose beams reach one asset.
pub struct AssetCover {
    /// The index of each drone, and how many metres inside that drone's footprint the asset lies. The drone with the
    /// greatest depth comes first.
    pub drones: Vec<(usize, f64)>,
    /// Whether fewer drones are over the asset than its κ demands.
    pub is_short: bool,
}

impl Believed {
    pub(super) fn new(tracked: &Tracked, is_tracker_silent: bool) -> Self {
        let position = tracked.estimate.position;
        Self {
            id: tracked.id.clone(),
            asset: Asset::new(position.x, position.y, tracked.kappa),
            age: tracked.age,
            hidden_in: tracked.hiding.filter(|_| !is_tracker_silent).map(|hiding| hiding.shadow),
        }
    }
}

impl Health {
    /// How many assets the drones hide from the cameras.
    pub fn hidden(&self) -> usize {
        self.assets.iter().filter(|believed| believed.hidden_in.is_some()).count()
    }

    /// For each asset, the drones that cover it. The footprints are taken from the drones' poses, or from their
    /// setpoints if `use_drone_poses` is false. A drone that waits on the ground, or is absent, silent or refused,
    /// covers nothing. Nor does a drone cover an asset that a box shades from it. Takes O(nm) time for n assets and m
    /// drones, and O(b) more for each asset in a footprint, with b boxes.
    pub fn coverage(&self, config: &Config) -> Vec<AssetCover> {
        let position = |(index, drone): (usize, &Drone)| Some((index, drone.transmitting_at()?));
        let positions = self.drones.iter().enumerate().filter_map(position);
        let beams: Vec<_> = positions.map(|(index, from)| (index, from, config.beam().footprint(from))).collect();
        let cover = |Believed { asset, .. }: &Believed| {
            let at = asset.position();
            let over = beams.iter().filter(|(_, from, disk)| covers(disk, at, 0.0) && !config.is_shaded(*from, at));
            let depth = |disk: &Disk| (-disk.gap(at)).max(0.0);
            let mut drones: Vec<(usize, f64)> = over.map(|(drone, _, disk)| (*drone, depth(disk))).collect();
            drones.sort_by(|a, b| b.1.total_cmp(&a.1));
            AssetCover { is_short: drones.len() < asset.kappa.into(), drones }
        };
        self.assets.iter().map(cover).collect()
    }
}
