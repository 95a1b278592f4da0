//! The layers of docs/architecture.md.

use std::path::Path;

/// A module may use only those before it.
const ORDER: [&str; 16] = [
    "text", "palette", "process", "testing", "error", "geometry", "problem", "verify", "plan", "solve", "fleet",
    "files", "replay", "params", "cli", "ros",
];

fn check(path: &Path, layer: usize) {
    if path.is_dir() {
        return path.read_dir().unwrap().for_each(|entry| check(&entry.unwrap().path(), layer));
    }
    let text = std::fs::read_to_string(path).unwrap();
    let code =
        text.lines().filter(|line| !line.trim_start().starts_with("//") && !path.parent().unwrap().ends_with("tests"));
    for rest in code.flat_map(|line| line.split("crate::").skip(1)) {
        let used = ORDER.iter().position(|name| rest.split(|c: char| !c.is_alphabetic()).next() == Some(name));
        assert!(used.is_none_or(|used| used <= layer), "{} uses crate::{rest}", path.display());
    }
}

#[test]
fn no_module_uses_a_higher_one() {
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("src").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if !["lib", "bin"].contains(&name) {
            check(
                &path,
                ORDER.iter().position(|known| *known == name).expect("a new module needs a place in the order"),
            );
        }
    }
}
