//! Writes `config/multicover.yaml` from the declarations, and tests that this file and the manual's list of parameters
//! are up to date. After changing a declaration, run the tests with `UPDATE_REFERENCE=1`.

use std::path::{Path, PathBuf};

use super::declarations::{DECLARATIONS, Declaration};

const HEAD: &str = "\
# Every parameter of the multicover node, at its default value.
#
# The defaults suit the simulator: the drones take off by themselves, and have no fence.
# Real drones need `autostart: false` and an arena, so a lab starts from examples/lab.yaml instead of this file.
#
# A parameter that is commented out is unset by default, and its value here is only an example.
# Keys may be dotted, as here, or nested. In the parameters' names, an \"asset\" is a ground robot.
";
/// The parameters' descriptions in `config/multicover.yaml` are wrapped into lines of at most this many characters.
const WIDTH: usize = 120;

/// Wraps `text` into indented lines of YAML comment.
fn comment(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut().filter(|line| line.chars().count() + 1 + word.chars().count() <= WIDTH) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(format!("    # {word}")),
        }
    }
    lines.join("\n")
}

fn example(pattern: &str) -> String {
    let examples = [
        ("<id>", "robot7"),
        ("camera.<name>", "camera.ceiling"),
        ("obstacle.<name>", "obstacle.table"),
        ("<name>", "d1"),
    ];
    examples.into_iter().fold(pattern.into(), |name, (placeholder, example)| name.replace(placeholder, example))
}

fn yaml() -> String {
    let entry = |declaration: &Declaration| {
        let Declaration { name, kind, default, read_only, description, .. } = declaration;
        let restart = if *read_only { " Read at start-up only." } else { "" };
        let line = match declaration.is_optional() {
            true => format!("# {}: {default}", example(name)),
            false => format!("{name}: {default}"),
        };
        format!("{}\n    # Allowed: {}.{restart}\n    {line}\n", comment(description), kind.allowed())
    };
    let entries: Vec<String> = DECLARATIONS.iter().map(entry).collect();
    format!("{HEAD}/**:\n  ros__parameters:\n{}", entries.join("\n"))
}

fn path(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(file)
}

#[test]
fn the_shipped_file_matches_the_declarations() {
    let path = path("config/multicover.yaml");
    if std::env::var_os("UPDATE_REFERENCE").is_some() {
        std::fs::write(&path, yaml()).unwrap();
    }
    assert_eq!(std::fs::read_to_string(path).unwrap(), yaml());
}

#[test]
fn the_manual_lists_every_parameter_and_marks_the_read_only_ones() {
    let page = std::fs::read_to_string(path("docs/parameters.md")).unwrap();
    for Declaration { name, read_only, .. } in DECLARATIONS {
        assert!(page.contains(&format!("`{name}`")) && page.contains(&format!("`{name}`†")) == *read_only, "{name}");
    }
}
