//! Chooses the area that RViz shows. The area changes only when it must, because the camera moves and every marker
//! changes its size with it. In this file, the bodies are the assets and the drones.

use std::time::{Duration, Instant};

use multicover_fleet::{Config, Link, Position, ViewedArea};
use multicover_solve::geometry::Rect;

use crate::ros::node::report::Report;

/// The free room that RViz shows around the robots and drones, as a share of the extent of the area that they occupy.
/// It applies on the sides where the arena is unbounded. On the other sides, the view ends at the arena's fence.
const PADDING: f64 = 0.1;
/// Decides when RViz zooms in again. The area that RViz shows counts as too large when its extent is more than this
/// many times the extent that is needed to show the robots, the drones and any fence of the arena.
const TOO_LARGE: f64 = 2.0;
/// When a robot or a drone has left the area that RViz shows, or that area has the wrong size for them, a new area is
/// chosen once that has lasted this long. The delay keeps a single wrong pose from moving the view.
const REFIT_DELAY: Duration = Duration::from_millis(2500);

pub(super) struct Framing {
    area: ViewedArea,
    /// The arena at the time when `area` was chosen.
    arena: Rect,
    /// Whether `area` has ever been chosen while the node knew of any robots.
    has_assets: bool,
    /// The last time at which `area` still suited the robots and drones, as `fits` judges it, or was chosen anew. The
    /// delay before a new area is chosen counts from this time.
    fitted: Instant,
}

impl Framing {
    pub fn new(config: &Config) -> Self {
        Self { area: ViewedArea::expected(config), arena: config.arena, has_assets: false, fitted: Instant::now() }
    }

    /// Returns the area that RViz should show. A new area is chosen at once when the arena changes or the first robots
    /// appear. Otherwise a new area is chosen only after the present one has, for `REFIT_DELAY`, left out a robot or a
    /// drone or had the wrong size.
    pub fn follow(&mut self, report: &Report) -> ViewedArea {
        let Report { config, health, .. } = report;
        let assets = health.assets.iter().map(|believed| config.on_ground(believed.asset.position()));
        let drones = health.drones.iter().filter(|drone| !matches!(drone.link(), Link::Refused(_)));
        let bodies: Vec<Position> = assets.chain(drones.filter_map(|drone| drone.location())).collect();
        let is_new = self.arena != config.arena || (!self.has_assets && !health.assets.is_empty());
        if !is_new && self.fits(&bodies, config) {
            self.fitted = Instant::now();
        }
        if is_new || self.fitted.elapsed() > REFIT_DELAY {
            let has_assets = self.has_assets || !health.assets.is_empty();
            let area = ViewedArea::around(&bodies, PADDING, config);
            *self = Self { area, arena: config.arena, has_assets, fitted: Instant::now() };
        }
        self.area
    }

    fn fits(&self, bodies: &[Position], config: &Config) -> bool {
        let needed = ViewedArea::around(bodies, 0.0, config).extent;
        let is_inside = |body: &Position| self.area.ground.contains(config.arena.clamp(body.xy()));
        bodies.is_empty() || (bodies.iter().all(is_inside) && (needed..=TOO_LARGE * needed).contains(&self.area.extent))
    }
}
