//! YAML as a tree whose keys are the text that was written, so that the ids `7`, `007` and `1.10` stay what they are.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use crate::text::quoted;

/// In bytes of keys and text, after aliases are expanded.
const MAX_SIZE: usize = 8 << 20;
/// In bytes: what each node counts towards that size.
const NODE_SIZE: usize = 32;
const MAX_DEPTH: usize = 32;
// The most that an error message quotes: characters of the parser's own message, and items of a list.
const MAX_MESSAGE: usize = 400;
const MAX_ITEMS_SHOWN: usize = 10;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Node {
    Null,
    Bool(bool),
    Integer(i64),
    Float(f64),
    Text(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

pub(crate) fn parse(text: &str) -> Result<Node, String> {
    check_brackets(text)?;
    let reader = Reader { size: &Cell::new(0), depth: 0 };
    reader.deserialize(serde_yaml::Deserializer::from_str(text)).map_err(|error| explain(&error, text))
}

/// The scanner takes quadratic time on deep brackets, before any visitor could stop it.
fn check_brackets(text: &str) -> Result<(), String> {
    let mut depth = 0_usize;
    for (line, number) in text.lines().zip(1..).filter(|(line, _)| !line.trim_start().starts_with('#')) {
        for byte in line.bytes() {
            match byte {
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth > MAX_DEPTH {
                return Err(format!("line {number}: nested more than {MAX_DEPTH} deep"));
            }
        }
    }
    Ok(())
}

fn explain(error: &serde_yaml::Error, text: &str) -> String {
    let line = error.location().and_then(|at| text.lines().nth(at.line().saturating_sub(1)));
    let message: String = error.to_string().chars().filter(|c| !c.is_control()).take(MAX_MESSAGE).collect();
    if line.is_some_and(|line| line.contains('\t')) {
        format!("{message}; YAML allows no tab there, so use spaces")
    } else if message.starts_with("mapping values") {
        format!("{message}; check the indent, and for a space after each colon up to there")
    } else {
        message
    }
}

impl Node {
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Integer(value) => Some(value as f64),
            Self::Float(value) => Some(value),
            _ => None,
        }
    }

    /// ROS reads YAML 1.1, which has more words for these.
    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Self::Bool(value) => Some(*value),
            Self::Text(word) if ["y", "yes", "on"].contains(&word.to_lowercase().as_str()) => Some(true),
            Self::Text(word) if ["n", "no", "off"].contains(&word.to_lowercase().as_str()) => Some(false),
            _ => None,
        }
    }

    pub fn as_name(&self) -> Option<String> {
        match self {
            Self::Text(text) => Some(text.clone()),
            Self::Integer(number) => Some(number.to_string()),
            _ => None,
        }
    }

    pub fn as_list(&self) -> Option<&[Node]> {
        if let Self::List(items) = self { Some(items) } else { None }
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("empty"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Integer(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Text(text) => f.write_str(&quoted(text)),
            Self::List(items) if items.len() > MAX_ITEMS_SHOWN => write!(f, "a list of {}", items.len()),
            Self::List(items) => write!(f, "[{}]", items.iter().map(Self::to_string).collect::<Vec<_>>().join(", ")),
            Self::Map(_) => f.write_str("a mapping"),
        }
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    size: &'a Cell<usize>,
    depth: usize,
}

impl Reader<'_> {
    fn count<E: de::Error>(self, bytes: usize) -> Result<(), E> {
        self.size.set(self.size.get() + bytes);
        if self.size.get() > MAX_SIZE { Err(E::custom("too large once its aliases are expanded")) } else { Ok(()) }
    }
}

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Node;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        if self.depth > MAX_DEPTH {
            return Err(de::Error::custom(format!("nested more than {MAX_DEPTH} deep")));
        }
        self.count(NODE_SIZE)?;
        deserializer.deserialize_any(Self { depth: self.depth + 1, ..self })
    }
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, a name, a list or a mapping")
    }

    fn visit_unit<E>(self) -> Result<Node, E> {
        Ok(Node::Null)
    }

    fn visit_none<E>(self) -> Result<Node, E> {
        Ok(Node::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Node, E> {
        Ok(Node::Bool(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Node, E> {
        Ok(Node::Integer(value))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Node, E> {
        Ok(value.try_into().map_or(Node::Float(value as f64), Node::Integer))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Node, E> {
        Ok(Node::Float(value))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Node, E> {
        self.count(text.len()).map(|()| Node::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        let mut items: Vec<Node> = Vec::new();
        while let Some(item) = access.next_element_seed(self)? {
            // Every other node that shares the file would fail on it.
            if let Some(first) =
                items.first().filter(|&first| std::mem::discriminant(first) != std::mem::discriminant(&item))
            {
                let advice = "ROS allows one type in a list, so write [1.0, 1.1], not [1, 1.1]";
                return Err(de::Error::custom(format!("{first} and {item} differ in type ({advice})")));
            }
            items.push(item);
        }
        Ok(Node::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        let mut entries = Vec::new();
        while let Some(key) = access.next_key::<String>()? {
            self.count(key.len())?;
            entries.push((key, access.next_value_seed(self)?));
        }
        Ok(Node::Map(entries))
    }
}
