//! The paper's k-means heuristic, followed by a repair for the separation, the largest radius and the obstacles, which
//! the paper's heuristic ignores.
//!
//! The repair moves each disk clear of the earlier ones, and gives each point that lacks cover to the disk that grows
//! least. The result meets every demand, provided that there are at least as many drones as the largest κ, and that
//! neither the largest radius, the fence nor an obstacle is in the way.

use fastrand::Rng;

use super::budget::Budget;
use super::cover::Cover;
use super::instance::Instance;
use super::kmeans::kmeans;
use crate::geometry::enclosing::enclose;
use crate::geometry::{Disk, Point, distance_squared};

/// Runs the paper's heuristic: shuffles the assets, clusters them by k-means, adds assets to further clusters until
/// their demand is met, and trims the clusters. The disks are then repaired if there is a separation or an obstacle, or
/// if one is too large. When the budget runs out, k-means and the trimming end early.
pub(crate) fn solve(instance: &Instance, budget: &Budget, rng: &mut Rng) -> Vec<Disk> {
    let mut order: Vec<usize> = (0..instance.len()).collect();
    rng.shuffle(&mut order);
    let unobstructed = instance.without_obstacles();
    let mut clusters = Clusters { instance: &unobstructed, clusters: Vec::new(), count: vec![0; instance.len()] };
    clusters.seed(&order, budget, rng);
    clusters.meet_demand(&order);
    clusters.trim(budget);
    let disks: Vec<Disk> = clusters.clusters.iter().filter_map(|cluster| cluster.disk).collect();
    if !instance.is_constrained() && disks.iter().all(|disk| instance.permits(disk.radius)) {
        return disks;
    }
    let mut cover = Cover::with_disks(instance, disks.into_iter().map(Some));
    cover.complete(rng);
    cover.disks()
}

struct Cluster {
    centre: Point,
    assigned: Vec<usize>,
    disk: Option<Disk>,
    /// The points that lie in `disk`, whether or not they are assigned to this cluster.
    covered: Vec<usize>,
}

struct Clusters<'a> {
    instance: &'a Instance<'a>,
    clusters: Vec<Cluster>,
    /// How many disks cover each point.
    count: Vec<usize>,
}

impl Clusters<'_> {
    /// How many more disks cover `point` than it demands. The result is negative if the point lacks cover.
    fn surplus(&self, point: usize) -> isize {
        self.count[point] as isize - isize::from(self.instance.demand[point])
    }

    fn positions(&self, points: &[usize]) -> Vec<Point> {
        points.iter().map(|&point| self.instance.points[point]).collect()
    }

    fn add(&mut self, centre: Point, assigned: Vec<usize>) {
        self.clusters.push(Cluster { centre, assigned, disk: None, covered: Vec::new() });
        self.update(self.clusters.len() - 1);
    }

    /// Recomputes a cluster's bounding disk.
    fn update(&mut self, index: usize) {
        let positions = self.positions(&self.clusters[index].assigned);
        let cluster = &mut self.clusters[index];
        for point in cluster.covered.drain(..) {
            self.count[point] -= 1;
        }
        cluster.disk = (!positions.is_empty()).then(|| enclose(&positions).disk);
        if let Some(disk) = cluster.disk {
            cluster.centre = disk.centre();
            cluster.covered = self.instance.member_list(&disk);
            for &point in &cluster.covered {
                self.count[point] += 1;
            }
        }
    }

    /// Creates the clusters, which is step 1 of the paper's heuristic. As long as there are enough unused drones for
    /// all points that lack cover, each of those points gets a disk of radius 0. The remaining disks are placed by
    /// k-means.
    fn seed(&mut self, order: &[usize], budget: &Budget, rng: &mut Rng) {
        loop {
            let uncovered: Vec<usize> = order.iter().copied().filter(|&point| self.surplus(point) < 0).collect();
            let unused = self.instance.drones - self.clusters.len();
            if uncovered.is_empty() || unused == 0 {
                return;
            }
            if unused < uncovered.len() {
                for (centre, members) in kmeans(&self.positions(&uncovered), unused, budget, rng) {
                    self.add(centre, members.iter().map(|&i| uncovered[i]).collect());
                }
                return;
            }
            for point in uncovered {
                if self.surplus(point) < 0 {
                    self.add(self.instance.points[point], vec![point]);
                }
            }
        }
    }

    /// Step 2 of the paper's heuristic. Each round assigns every point that lacks cover to the closest cluster that it
    /// has not yet joined.
    fn meet_demand(&mut self, order: &[usize]) {
        let mut joined = vec![Vec::new(); self.instance.len()];
        for (index, cluster) in self.clusters.iter().enumerate() {
            for &point in &cluster.assigned {
                joined[point].push(index);
            }
        }
        loop {
            let mut grown = vec![false; self.clusters.len()];
            for &point in order {
                if self.surplus(point) >= 0 {
                    continue;
                }
                let away = |&index: &usize| distance_squared(self.clusters[index].centre, self.instance.points[point]);
                let others = (0..self.clusters.len()).filter(|index| !joined[point].contains(index));
                if let Some(index) = others.min_by_key(|index| away(index).to_bits()) {
                    joined[point].push(index);
                    self.clusters[index].assigned.push(point);
                    grown[index] = true;
                }
            }
            if !grown.contains(&true) {
                return;
            }
            for index in (0..grown.len()).filter(|&index| grown[index]) {
                self.update(index);
            }
        }
    }

    /// The paper's step 3, which shrinks the disks. It removes points with more cover than they demand from the rims of
    /// clusters, wherever that leaves no point with too little cover.
    fn trim(&mut self, budget: &Budget) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for index in 0..self.clusters.len() {
                while !budget.is_over() && self.drop_from_rim(index) {
                    changed = true;
                }
            }
        }
    }

    /// Tries to remove one point from cluster `index`, and returns whether it did. Only the points on the rim are
    /// tried, because removing any other cannot shrink the disk.
    fn drop_from_rim(&mut self, index: usize) -> bool {
        let positions = self.positions(&self.clusters[index].assigned);
        if positions.is_empty() {
            return false;
        }
        let mut rim = enclose(&positions).support.to_vec();
        rim.dedup();
        for place in rim {
            if self.surplus(self.clusters[index].assigned[place]) <= 0 {
                continue;
            }
            let covered = self.clusters[index].covered.clone();
            let point = self.clusters[index].assigned.remove(place);
            self.update(index);
            if covered.iter().all(|&point| self.surplus(point) >= 0) {
                return true;
            }
            self.clusters[index].assigned.insert(place, point);
            self.update(index);
        }
        false
    }
}
