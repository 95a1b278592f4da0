//! The instances of a benchmark.

use std::path::Path;

use serde::Deserialize;

use crate::files::inputs::{MAX_TABLE_BYTES, read_assets};
use crate::files::table::{Layout, decode};
use crate::files::{self, in_file};
use crate::problem::{Asset, Problem};

// In metres, as in the paper.
const SIDE: f64 = 100.0;
const SEPARATION: f64 = 5.0;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Family {
    /// 20 drones; 20 to 200 assets
    #[value(name = "uni_sm")]
    Small,
    /// 30 drones; 30 to 300 assets
    #[value(name = "uni_lg")]
    Large,
    /// 250 assets; 5 to 100 drones
    #[value(name = "uni_fix_n")]
    FixedN,
}

pub(super) struct Case {
    pub name: String,
    pub problem: Problem,
    /// The least known area without separation.
    pub reference: Option<f64>,
}

/// Uniform in a square, with κ uniform in 1 to 3. An instance depends only on its size, number and seed.
pub(super) fn generate(family: Family, repeats: u64, drones: Option<usize>, seed: u64) -> Vec<Case> {
    let sizes: Vec<(usize, usize)> = match family {
        Family::Small => (20..=200).step_by(10).map(|n| (n, 20)).collect(),
        Family::Large => (30..=300).step_by(10).map(|n| (n, 30)).collect(),
        Family::FixedN => (5..=100).step_by(5).map(|m| (250, m)).collect(),
    };
    let case = |(n, m): (usize, usize), repeat: u64| {
        let mut rng = fastrand::Rng::with_seed(seed.rotate_left(32) ^ ((n as u64) << 20 | (m as u64) << 10 | repeat));
        let assets = (0..n).map(|_| Asset::new(SIDE * rng.f64(), SIDE * rng.f64(), rng.u8(1..=3))).collect();
        let problem = Problem { separation: SEPARATION, ..Problem::new(assets, drones.unwrap_or(m)) };
        Case { name: format!("n{n}_m{m}_{repeat}"), problem, reference: None }
    };
    sizes.into_iter().flat_map(|size| (0..repeats).map(move |repeat| case(size, repeat))).collect()
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    drones: usize,
    separation: Option<f64>,
    gmc_area: Option<f64>,
}

/// From a comma-separated file with a header.
fn entries(bytes: &[u8]) -> Result<Vec<Entry>, String> {
    let (text, _) = decode(bytes, None)?;
    let (header, rows) = text.split_once('\n').unwrap_or((&text, ""));
    let names: Vec<String> = header.split(',').map(|name| name.trim().to_lowercase().replace(' ', "_")).collect();
    let text = format!("{}\n{rows}", names.join(","));
    let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text.as_bytes());
    let explain = |error| format!("{error}; it must be comma-separated, with name and drones in its first row");
    reader.deserialize().collect::<Result<_, _>>().map_err(explain)
}

/// For a folder without reference.csv.
fn list(folder: &Path, drones: Option<usize>) -> Result<Vec<Entry>, String> {
    let listing = std::fs::read_dir(folder).map_err(in_file(folder))?.flatten();
    let drones = drones.ok_or_else(|| in_file(folder)("there is no reference.csv, so give --drones"))?;
    let mut names: Vec<String> =
        listing.filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".csv")?.into())).collect();
    names.sort();
    Ok(names.into_iter().map(|name| Entry { name, drones, separation: None, gmc_area: None }).collect())
}

pub(super) fn read(folder: &Path, drones: Option<usize>) -> Result<Vec<Case>, String> {
    let index = folder.join("reference.csv");
    let entries: Vec<Entry> = if index.exists() {
        files::read(&index, MAX_TABLE_BYTES).and_then(|bytes| entries(&bytes)).map_err(in_file(&index))?
    } else {
        list(folder, drones)?
    };
    let case = |entry: Entry| {
        let path = folder.join(format!("{}.csv", entry.name));
        let table = files::read(&path, MAX_TABLE_BYTES)
            .and_then(|bytes| read_assets(&bytes, &Layout::default()))
            .map_err(in_file(&path))?;
        let problem = Problem::new(table.assets, drones.unwrap_or(entry.drones));
        let reference = entry.gmc_area.filter(|_| problem.drones == entry.drones);
        Ok(Case {
            name: entry.name,
            problem: Problem { separation: entry.separation.unwrap_or(0.0), ..problem },
            reference,
        })
    };
    entries.into_iter().map(case).collect()
}
