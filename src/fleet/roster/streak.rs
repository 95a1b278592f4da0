//! Whether something has been true of a drone's poses for a while.

use crate::fleet::tracking::Fix;

/// Enough for the median of the last three to be one of them, with one to spare.
const FIXES: u64 = 3;

/// The first and the last fix of which it was true.
#[derive(Clone, Copy, Default)]
pub(super) struct Streak(Option<(Fix, Fix)>);

impl Streak {
    pub fn update(&mut self, fix: Option<&Fix>, is_true: bool) {
        let Some(&fix) = fix.filter(|_| is_true) else {
            self.0 = None;
            return;
        };
        let first = self.0.map_or(fix, |(first, _)| first);
        self.0 = Some((first, fix));
    }

    pub fn has_lasted(&self, seconds: f64) -> bool {
        let Some((first, last)) = self.0 else { return false };
        let fixes = last.number - first.number + 1;
        fixes >= FIXES && last.time - first.time >= seconds
    }
}
