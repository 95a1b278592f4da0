//! Records a simulated flight for the HTML report: the data for its charts, the pictures for its animation, and the
//! periods in which an asset was not covered. All three are thinned out, so that the page stays small however long the
//! flight is.

use std::collections::HashMap;
use std::sync::Arc;

use multicover_fleet::{Config, Position};
use multicover_solve::Asset;
use serde::Serialize;

/// The flight is divided into this many spans of equal duration. Each span gives at most one point in each of the
/// report's charts. The report's animation also gets at most one picture for each span, apart from extra pictures of
/// the moments at which an asset loses its cover.
const SPANS: usize = 600;
/// A loss is a period in which one asset is not covered. The report lists at most this many losses, and keeps the
/// longest. This is also how many losses, counted from the start of the flight, get an extra picture in the report's
/// animation when they begin. Such a picture may be dropped later, if the animation grows too large.
const MOST_LOSSES: usize = 200;
/// To keep the HTML report small, the positions and radii in its animation are rounded to this many steps a metre, and
/// times to this many steps a second.
const RESOLUTION: f64 = 1000.0;

/// The result of checking whether an asset was covered at one of its recorded positions.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    /// The position was not checked for cover, because the asset has only just come into view or has κ = 0.
    Unjudged,
    /// The asset lies outside the asset area.
    Outside,
    Covered,
    /// The asset lies in fewer than κ footprints. Holds the metres by which it misses the κ-th nearest footprint, or
    /// `None` if fewer than κ drones fly.
    Short(Option<f64>),
}

/// What the report's charts show for one short span of the flight. `judged` counts the asset positions that were
/// checked for cover in that span, and `covered` counts those that were covered.
#[derive(Clone, Copy, Default, Serialize)]
struct Span {
    judged: u64,
    covered: u64,
    /// The greatest total footprint area during the span, in m².
    area: Option<f64>,
    /// The least horizontal distance between two drones during the span, in metres.
    distance: Option<f64>,
}

#[derive(Serialize)]
struct Picture {
    time: f64,
    /// The x, y and radius of each drone's footprint, in metres. `None` for a drone that does not fly.
    drones: Vec<Option<[f64; 3]>>,
    /// One tuple for each asset in view: its index in `Timeline::ids`, its x and y in metres, its κ, and a status. The
    /// status is 1 if the asset lies in fewer than κ footprints, 2 if it is outside the asset area, and 0 otherwise.
    /// An asset that was not checked for cover, because it has only just come into view or has κ = 0, also gets 0.
    assets: Vec<(usize, f64, f64, u8, u8)>,
}

/// A period in which one asset lay in fewer than κ footprints. `from` and `to` are in seconds. `miss` is the farthest
/// that the asset lay outside its κ-th nearest footprint, in metres, or `None` if fewer than κ drones flew at some
/// point.
#[derive(Clone, Copy, Serialize)]
struct Loss {
    asset: usize,
    from: f64,
    to: f64,
    miss: Option<f64>,
}

/// The latest recorded position of one asset, and whether the asset was covered there.
struct Seen {
    time: f64,
    asset: Asset,
    is_outside: bool,
    /// The period without enough cover that the asset is in now. `None` if the asset is covered, or was not checked.
    loss: Option<Loss>,
}

#[derive(Default, Serialize)]
pub(crate) struct Timeline {
    /// The duration of each entry of `spans`, in seconds.
    span_length: f64,
    spans: Vec<Span>,
    /// The assets' ids. The entries of `pictures` and `losses` refer to an asset by its index in this list.
    ids: Vec<String>,
    pictures: Vec<Picture>,
    losses: Vec<Loss>,
    /// How many times an asset lost its cover. This can exceed the length of `losses`, which keeps only the longest of
    /// those periods.
    loss_count: usize,
    #[serde(skip)]
    recorder: Recorder,
}

/// The state that a `Timeline` needs only while it records a flight. This state is not written into the HTML report.
#[derive(Default)]
struct Recorder {
    numbers: HashMap<Arc<str>, usize>,
    seen: Vec<Seen>,
    picture_period: f64,
    next_picture: f64,
    /// How many more positions of assets and drones may be stored in the pictures of the report's animation. When this
    /// falls below zero, every second picture is dropped.
    capacity: isize,
}

fn rounded(value: f64) -> f64 {
    (value * RESOLUTION).round() / RESOLUTION
}

impl Picture {
    fn size(&self) -> isize {
        (self.assets.len() + self.drones.len()) as isize
    }
}

impl Timeline {
    /// An empty timeline for a flight of `duration` seconds. The pictures that it keeps for the report's animation will
    /// together hold about `capacity` positions of assets and drones at most.
    pub fn new(duration: f64, capacity: usize) -> Self {
        let span_length = duration.max(1.0) / SPANS as f64;
        let recorder = Recorder { picture_period: span_length, capacity: capacity as isize, ..Recorder::default() };
        Self { span_length, spans: vec![Span::default(); SPANS], recorder, ..Self::default() }
    }

    fn span(&mut self, time: f64) -> &mut Span {
        &mut self.spans[((time / self.span_length) as usize).min(SPANS - 1)]
    }

    pub(super) fn add_sample(&mut self, time: f64, id: &Arc<str>, asset: Asset, verdict: Verdict) {
        let span = self.span(time);
        span.judged += u64::from(matches!(verdict, Verdict::Covered | Verdict::Short(_)));
        span.covered += u64::from(verdict == Verdict::Covered);

        let number = *self.recorder.numbers.entry(id.clone()).or_insert(self.ids.len());
        let seen = || Seen { time, asset, is_outside: verdict == Verdict::Outside, loss: None };
        if number == self.ids.len() {
            self.ids.push(id.to_string());
            self.recorder.seen.push(seen());
        }
        let former = std::mem::replace(&mut self.recorder.seen[number], seen());
        self.recorder.seen[number].loss = match (verdict, former.loss) {
            (Verdict::Short(miss), Some(loss)) => {
                Some(Loss { to: time, miss: loss.miss.zip(miss).map(|(a, b)| a.max(b)), ..loss })
            }
            (Verdict::Short(miss), None) => Some(self.begin_loss(number, time, miss)),
            (_, ended) => {
                self.keep_losses(ended);
                None
            }
        };
    }

    fn begin_loss(&mut self, asset: usize, time: f64, miss: Option<f64>) -> Loss {
        self.loss_count += 1;
        if self.loss_count <= MOST_LOSSES {
            self.recorder.next_picture = time;
        }
        Loss { asset, from: time, to: time, miss }
    }

    fn keep_losses(&mut self, ended: impl IntoIterator<Item = Loss>) {
        self.losses.extend(ended);
        if self.losses.len() > MOST_LOSSES {
            self.losses.sort_by(|a, b| (b.to - b.from).total_cmp(&(a.to - a.from)));
            self.losses.truncate(MOST_LOSSES);
        }
    }

    pub(super) fn add_tick(&mut self, time: f64, drones: &[Option<Position>], distance: Option<f64>, config: &Config) {
        let footprints: Vec<_> = drones.iter().map(|drone| drone.map(|at| config.beam().footprint(at))).collect();
        let area = footprints.iter().flatten().map(|disk| disk.area()).reduce(|a, b| a + b);
        let span = self.span(time);
        span.area = span.area.into_iter().chain(area).reduce(f64::max);
        span.distance = span.distance.into_iter().chain(distance).reduce(f64::min);
        if time < self.recorder.next_picture || area.is_none() && self.pictures.is_empty() && time == 0.0 {
            return;
        }
        let in_view =
            self.recorder.seen.iter().enumerate().filter(|(_, seen)| time - seen.time <= config.asset_timeout);
        let dot = |(number, Seen { asset, loss, is_outside, .. }): (usize, &Seen)| {
            (
                number,
                rounded(asset.x),
                rounded(asset.y),
                asset.kappa,
                if *is_outside { 2 } else { u8::from(loss.is_some()) },
            )
        };
        self.add_picture(Picture {
            time: rounded(time),
            drones: footprints.iter().map(|disk| disk.map(|disk| [disk.x, disk.y, disk.radius].map(rounded))).collect(),
            assets: in_view.map(dot).collect(),
        });
    }

    /// Adds a picture to the report's animation. If the pictures then hold more positions than are allowed, every
    /// second picture is dropped, and later pictures are taken half as often.
    fn add_picture(&mut self, picture: Picture) {
        let recorder = &mut self.recorder;
        recorder.capacity -= picture.size();
        recorder.next_picture = picture.time + recorder.picture_period;
        self.pictures.push(picture);
        if recorder.capacity < 0 && self.pictures.len() > 2 {
            let mut is_odd = true;
            let dropped = self.pictures.extract_if(.., |_| {
                is_odd = !is_odd;
                is_odd
            });
            recorder.capacity += dropped.map(|picture| picture.size()).sum::<isize>();
            recorder.picture_period *= 2.0;
        }
    }

    /// Completes the timeline at the end of the flight. Assets that are still without enough cover get their entries in
    /// `losses`, and that list is sorted by the time at which each loss of cover began.
    pub fn finish(mut self) -> Self {
        let open: Vec<Loss> = self.recorder.seen.iter().filter_map(|seen| seen.loss).collect();
        self.keep_losses(open);
        self.losses.sort_by(|a, b| a.from.total_cmp(&b.from));
        self
    }
}
