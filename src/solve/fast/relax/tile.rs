//! Which points lack cover, and which disks they pull at. Laid out for vector instructions.

use crate::geometry::{Point, Rect};

pub(super) const TILE: usize = 32;
/// A point's excess over a disk, and that disk's number, share a word: floats above zero order like their bits.
const DISK_BITS: u32 = (1 << 12) - 1;
const NO_DISK: u32 = u32::MAX;
/// A disk is listed for a tile as if its squared radius were this many times as great.
const GROWTH: f32 = 1.2;

/// A disk's centre and its squared radius, or a change of those.
pub(super) type State = [f32; 3];

/// Points that lie close together. The padding has no demand.
pub(super) struct Tile {
    xs: [f32; TILE],
    ys: [f32; TILE],
    demands: [i32; TILE],
    bounds: [[f32; 2]; 2],
    nearby: Vec<u32>,
}

/// What the points that a disk should cover, and does not, ask of it. A point's excess is its squared distance less
/// the squared radius.
#[derive(Clone, Copy, Default)]
pub(super) struct Pull {
    pub points: f32,
    pub excess: f32,
    /// Their offsets from the centre, weighted by excess.
    pub moment: [f32; 2],
}

impl Tile {
    pub fn new(points: &[(Point, u8)]) -> Self {
        let coordinates =
            |axis: usize| std::array::from_fn(|lane| points.get(lane).map_or(0.0, |(at, _)| at[axis] as f32));
        let Rect { min, max } = Rect::around(points.iter().map(|&(at, _)| at));
        Self {
            xs: coordinates(0),
            ys: coordinates(1),
            demands: std::array::from_fn(|lane| points.get(lane).map_or(0, |&(_, demand)| demand.into())),
            bounds: [[min.x as f32, max.x as f32], [min.y as f32, max.y as f32]],
            nearby: Vec::new(),
        }
    }

    /// Those over which some place in the tile has an excess below `slack`.
    pub fn list_nearby(&mut self, disks: &[State], slack: f32) {
        let gap = |[min, max]: [f32; 2], at: f32| (min - at).max(at - max).max(0.0);
        let is_near = |&[x, y, squared]: &State| {
            gap(self.bounds[0], x).powi(2) + gap(self.bounds[1], y).powi(2) < GROWTH * squared + slack
        };
        self.nearby.clear();
        self.nearby.extend((0..).zip(disks).filter(|(_, disk)| is_near(disk)).map(|(number, _)| number));
    }

    /// For each point: how many disks hold it, and the least key above its `floor` among the others.
    #[inline(always)]
    fn survey(&self, disks: &[State], floors: &[u32; TILE]) -> ([i32; TILE], [u32; TILE]) {
        let mut covers = [0; TILE];
        let mut keys = [NO_DISK; TILE];
        for &number in &self.nearby {
            let [x, y, squared] = disks[number as usize];
            for lane in 0..TILE {
                let (dx, dy) = (self.xs[lane] - x, self.ys[lane] - y);
                let excess = dx * dx + dy * dy - squared;
                let key = excess.to_bits() & !DISK_BITS | number;
                covers[lane] += i32::from(excess <= 0.0);
                keys[lane] = keys[lane].min(if (excess > 0.0) & (key > floors[lane]) { key } else { NO_DISK });
            }
        }
        (covers, keys)
    }

    /// Each point that lacks covers pulls at so many of the disks that miss it least. Returns one of those points.
    #[inline(always)]
    pub fn pull(&self, disks: &[State], pulls: &mut [Pull]) -> Option<[f32; 2]> {
        let mut floors = [0; TILE];
        let mut short_point = None;
        for served in 0.. {
            let (covers, keys) = self.survey(disks, &floors);
            let lacking = |count: i32| {
                let lacks = |lane: usize| (self.demands[lane] - covers[lane] > count) & (keys[lane] != NO_DISK);
                (0..TILE).fold(0_u32, |lanes, lane| lanes | u32::from(lacks(lane)) << lane)
            };
            let mut lanes = lacking(served);
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize;
                lanes &= lanes - 1;
                let number = (keys[lane] & DISK_BITS) as usize;
                let excess = f32::from_bits(keys[lane] & !DISK_BITS);
                let pull = &mut pulls[number];
                pull.points += 1.0;
                pull.excess += excess;
                pull.moment[0] += excess * (self.xs[lane] - disks[number][0]);
                pull.moment[1] += excess * (self.ys[lane] - disks[number][1]);
                short_point = Some([self.xs[lane], self.ys[lane]]);
            }
            if lacking(served + 1) == 0 {
                break;
            }
            floors = keys;
        }
        short_point
    }
}
