//! The `multicover` command. This module parses the command line and runs the chosen subcommand. It also holds the
//! helper functions that several subcommands use.

mod bench;
mod dds_profile;
mod input_options;
mod params_options;
mod progress;
mod replay;
mod solve;
mod table_options;
mod ticks;
mod tracks;
mod view;

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use clap::{Parser, Subcommand};
pub use ticks::{time_ticks, time_ticks_among_boxes, time_ticks_under_cameras};

use crate::files::in_file;

/// The exit status when a subcommand returns an error, whether the cause is bad input or anything else.
const BAD_INPUT: i32 = 2;

/// Plans where drones should hover so that their footprints cover ground robots with the least total area.
#[derive(Parser)]
#[command(name = "multicover", version, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Arguments),
    Replay(replay::Arguments),
    Tracks(tracks::Arguments),
    View(view::Arguments),
    DdsProfile(dds_profile::Arguments),
    Bench(bench::Arguments),
}

/// Runs the command line and ends the process.
pub fn main() -> ! {
    let result = match Arguments::parse().command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Replay(arguments) => replay::run(&arguments).map(|()| 0),
        Command::Tracks(arguments) => tracks::run(&arguments).map(|()| 0),
        Command::View(arguments) => view::run(&arguments).map(|()| 0),
        Command::DdsProfile(arguments) => dds_profile::run(&arguments).map(|()| 0),
        Command::Bench(arguments) => bench::run(&arguments).map(|()| 0),
    };
    crate::process::exit(result.unwrap_or_else(|message| {
        eprintln!("error: {message}");
        BAD_INPUT
    }))
}

/// Prints a line to standard output. A closed pipe is not an error, because readers such as `head` stop early.
fn print(text: &str) -> Result<(), String> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(format!("standard output: {error}")),
        _ => Ok(()),
    }
}

fn warn(path: &Path, warnings: &[String]) {
    for warning in warnings {
        eprintln!("warning: {}", in_file(path)(warning));
    }
}

/// Fails if the output file `path` cannot be written, or is one of the `inputs`. Call this before a long computation,
/// so that its result is not lost for want of a place to write it.
fn check_output(path: &Path, inputs: &[&Path]) -> Result<(), String> {
    let real = path.canonicalize().ok();
    if real.is_some() && inputs.iter().any(|input| input.canonicalize().ok() == real) {
        return Err(in_file(path)("this file is an input, and will not be overwritten"));
    }
    if let Some(folder) = path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        return Err(in_file(folder)("no such folder"));
    }
    let probe = match path.symlink_metadata() {
        _ if path.is_dir() => return Err(in_file(path)("this is a folder: name a file")),
        Err(_) => File::create_new(path).and_then(|_| std::fs::remove_file(path)),
        Ok(_) if path.is_file() => File::options().append(true).open(path).map(drop),
        // A pipe or a device is accepted without a trial opening, because opening and closing a pipe would send its
        // reader an end of file.
        Ok(_) => Ok(()),
    };
    probe.map_err(in_file(path))
}

fn write(path: &Path, content: &str) -> Result<(), String> {
    std::fs::write(path, content).map_err(in_file(path))
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "must be a number of seconds, 0 or more".into())
}
