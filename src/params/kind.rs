//! The types and allowed ranges of the parameters, and the conversion of YAML values to those types.

use multicover_fleet::MAX_DRONES;
use multicover_solve::MAX_LENGTH;

use super::yaml::Yaml;
use crate::text::{MAX_FRAME_BYTES, frame_name};

#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[serde(untagged)]
pub(crate) enum Value {
    Bool(bool),
    Integer(i64),
    Double(f64),
    Text(String),
    Texts(Vec<String>),
    Doubles(Vec<f64>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Bool,
    /// A demand κ: a whole number from 0 to 255.
    Kappa,
    /// A whole number from 0 to `MAX_DRONES`.
    DroneCount,
    /// A number from the first bound to the second, both included.
    Double(f64, f64),
    Frame,
    FramePatterns,
    Topic,
    DroneNames,
    /// A list of coordinates in metres, which is either empty or has at least two entries. Holds the most entries that
    /// the list may have.
    Coordinates(usize),
    /// A list of exactly three coordinates: x, y and z.
    Position,
}

const MAX_NAME: usize = 200;
const MAX_PATTERNS: usize = 1000;
/// The largest magnitude of a coordinate, in metres. Sums of such coordinates stay well within the solver's range.
const MAX_COORDINATE: f64 = MAX_LENGTH / 100.0;

/// Reads a frame's name. tf2 would accept any text, but a name with `$(` is refused here, because that is a launch
/// substitution that nothing has expanded.
fn as_frame(node: &Yaml) -> Option<String> {
    let is_named = |name: &String| (1..=MAX_FRAME_BYTES).contains(&frame_name(name).len());
    node.as_name().filter(|name| is_named(name) && !name.contains(char::is_control) && !name.contains("$("))
}

fn is_word(text: &str, also: &str) -> bool {
    (1..=MAX_NAME).contains(&text.len()) && text.chars().all(|c| c.is_ascii_alphanumeric() || also.contains(c))
}

pub(super) fn is_topic(text: &str) -> bool {
    let path = text.strip_prefix("~/").or(text.strip_prefix('/')).unwrap_or(text);
    text.len() <= MAX_NAME
        && path.split('/').all(|token| is_word(token, "_") && !token.starts_with(|c: char| c.is_ascii_digit()))
}

impl Kind {
    pub fn allowed(self) -> String {
        match self {
            Self::Bool => "true or false".into(),
            Self::Kappa => "a whole number from 0 to 255".into(),
            Self::DroneCount => format!("a whole number from 0 to {MAX_DRONES}"),
            Self::Double(min, max) => format!("a number from {min} to {max}"),
            Self::Frame => "a frame name, without $(...) substitutions, which only launch files expand".into(),
            Self::FramePatterns => {
                "a list of frame names in which * stands for any text, without $(...) substitutions".into()
            }
            Self::Topic => "a ROS topic name".into(),
            Self::DroneNames => format!("a list of 1 to {MAX_DRONES} different names, of letters, digits, _, - and /"),
            Self::Coordinates(2) => "[] or [x, y]".into(),
            Self::Coordinates(_) => "[], [x, y] or [x, y, z]".into(),
            Self::Position => format!("[x, y, z], each from -{MAX_COORDINATE:e} to {MAX_COORDINATE:e}"),
        }
    }

    /// Converts a YAML value to this kind, or returns `None` if the value is not allowed. An integer is accepted where
    /// a double or a name is expected.
    pub fn convert(self, node: &Yaml) -> Option<Value> {
        match self {
            Self::Bool => node.as_bool().map(Value::Bool),
            Self::Kappa => node.as_number().filter(|&x| f64::from(x as u8) == x).map(|x| Value::Integer(x as i64)),
            Self::DroneCount => Self::Kappa.convert(node).filter(|_| node.as_number() <= Some(MAX_DRONES as f64)),
            Self::Double(min, max) => node.as_number().filter(|x| (min..=max).contains(x)).map(Value::Double),
            Self::Frame => as_frame(node).map(Value::Text),
            Self::FramePatterns => {
                let items = node.as_list().unwrap_or(std::slice::from_ref(node));
                let patterns: Vec<String> = items.iter().map(as_frame).collect::<Option<_>>()?;
                (patterns.len() <= MAX_PATTERNS).then_some(Value::Texts(patterns))
            }
            Self::Topic => node.as_name().filter(|name| is_topic(name)).map(Value::Text),
            Self::DroneNames => {
                let items = node.as_list().filter(|items| (1..=MAX_DRONES).contains(&items.len()))?;
                let names: Vec<String> = items.iter().map(Yaml::as_name).collect::<Option<_>>()?;
                let valid = |(index, name): (usize, &String)| is_word(name, "_-/") && !names[..index].contains(name);
                names.iter().enumerate().all(valid).then_some(Value::Texts(names))
            }
            Self::Coordinates(most) => {
                let items = node.as_list().filter(|items| items.is_empty() || (2..=most).contains(&items.len()))?;
                let coordinate = |item: &Yaml| item.as_number().filter(|x| x.abs() <= MAX_COORDINATE);
                items.iter().map(coordinate).collect::<Option<_>>().map(Value::Doubles)
            }
            Self::Position => Self::Coordinates(3).convert(node).filter(|_| node.as_list().map(<[_]>::len) == Some(3)),
        }
    }
}
