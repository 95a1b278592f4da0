//! What unit tests share.

use fastrand::Rng;

/// A few random edits: deletions, random bytes, and insertions of `pieces`.
pub(crate) fn mutate(original: &[u8], pieces: &[&str], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..=bytes.len());
        match rng.u8(..4) {
            0 => _ = bytes.drain(at..bytes.len().min(at + rng.usize(1..8))),
            1 => bytes.insert(at, rng.u8(..)),
            _ => _ = bytes.splice(at..at, pieces[rng.usize(..pieces.len())].bytes()),
        }
    }
    bytes
}
