//! `--vary`: the settings to replay with.

use crate::cli::params_options::Configured;
use crate::params::{Node, Settings, parse_yaml};

const MOST_VARIANTS: usize = 64;

#[derive(Clone)]
pub(super) struct Variation {
    name: String,
    values: Vec<Node>,
}

impl Variation {
    pub fn parse(text: &str) -> Result<Self, String> {
        let (name, values) = text.split_once('=').ok_or("must be NAME=A,B,..., as in separation=0.5,1")?;
        let mut depth = 0;
        let is_separator = |c: char| {
            depth += i32::from(c == '[') - i32::from(c == ']');
            c == ',' && depth == 0
        };
        let values = values.split(is_separator).map(parse_yaml).collect::<Result<_, _>>()?;
        Ok(Self { name: name.trim_end_matches(':').into(), values })
    }
}

pub(super) struct Variant {
    /// The varied parameters' names and values.
    pub changes: Vec<(String, Node)>,
    pub configured: Configured,
}

fn label(changes: &[(String, Node)]) -> String {
    changes.iter().map(|(name, value)| format!("{name}={}", as_json(value))).collect::<Vec<_>>().join(" ")
}

pub(super) fn as_json(value: &Node) -> serde_json::Value {
    match value {
        Node::Bool(flag) => (*flag).into(),
        Node::Integer(number) => (*number).into(),
        Node::Float(number) => (*number).into(),
        Node::Text(text) => text.as_str().into(),
        Node::List(items) => items.iter().map(as_json).collect(),
        other => other.to_string().into(),
    }
}

impl Variant {
    fn new(base: &Configured, changes: Vec<(String, Node)>) -> Result<Self, String> {
        let refused = |cause| format!("--vary {}: {cause}", label(&changes));
        let mut parameters = base.parameters.clone();
        changes.iter().try_for_each(|(name, value)| parameters.set(name, value)).map_err(refused)?;
        let settings = Settings::new(&parameters).map_err(refused)?;
        Ok(Self { changes, configured: Configured { node: base.node.clone(), parameters, settings } })
    }

    pub fn label(&self) -> String {
        label(&self.changes)
    }
}

/// Every combination, each checked. Without variations, that is the one `base`.
pub(super) fn variants(base: &Configured, variations: &[Variation]) -> Result<Vec<Variant>, String> {
    let mut combinations: Vec<Vec<(String, Node)>> = vec![Vec::new()];
    for Variation { name, values } in variations {
        if combinations[0].iter().any(|(varied, _)| varied == name) {
            return Err(format!("--vary names {name} twice"));
        }
        if combinations.len() * values.len() > MOST_VARIANTS {
            return Err(format!("--vary makes over {MOST_VARIANTS} combinations"));
        }
        let extended = |changes: &Vec<_>| -> Vec<Vec<_>> {
            values.iter().map(|value| [changes.clone(), vec![(name.clone(), value.clone())]].concat()).collect()
        };
        combinations = combinations.iter().flat_map(extended).collect();
    }
    combinations.into_iter().map(|changes| Variant::new(base, changes)).collect()
}
