//! Where assets were, as one file tells it.

use std::sync::Arc;

use crate::geometry::{Point, Rect};

/// They take 40 bytes each.
pub(crate) const MAX_SAMPLES: usize = 1 << 24;
/// Assets stand upright if their heights differ by this many metres, and by this many times as much as their y.
const LEAST_RISE: f64 = 0.5;
const STEEPNESS: f64 = 10.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sample {
    pub time: f64,
    pub id: Arc<str>,
    pub position: Point,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Tracks {
    /// In order of time. A position is not finite where the tracker lost the asset.
    pub samples: Vec<Sample>,
    /// Whether the positions are longitudes and latitudes still.
    pub in_degrees: bool,
    /// Which columns and units were read.
    pub source: String,
    pub warnings: Vec<String>,
}

/// How far the samples reach in y and in height, to notice a tracker whose y is up.
#[derive(Default)]
pub(super) struct Spread(Option<Rect>);

impl Spread {
    pub fn add(&mut self, y: f64, height: f64) {
        if y.is_finite() && height.is_finite() {
            let point = Point::new(y, height);
            self.0 = Some(Rect::around(self.0.iter().flat_map(|rect| [rect.min, rect.max]).chain([point])));
        }
    }

    pub fn is_upright(&self) -> bool {
        self.0.map(|rect| rect.size()).is_some_and(|size| size.y > LEAST_RISE.max(STEEPNESS * size.x))
    }
}
