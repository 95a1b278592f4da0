//! The node's parameters. Each is declared once, in `declarations`. Values from files and from ROS pass the same
//! checks: `Parameters` checks each value alone, and `Settings` checks that the values fit together.

mod cameras;
mod declarations;
mod file;
mod kind;
#[cfg(feature = "ros")]
mod missed;
#[cfg(test)]
mod reference;
mod room;
mod settings;
#[cfg(feature = "ros")]
mod sources;
#[cfg(test)]
mod tests;
mod values;
mod yaml;

use std::collections::BTreeMap;

pub(crate) use declarations::declaration_of;
use declarations::{DECLARATIONS, nearest_name};
pub(crate) use file::ParameterFile;
#[cfg(feature = "ros")]
pub(crate) use kind::Kind;
pub(crate) use kind::Value;
#[cfg(feature = "ros")]
pub(crate) use missed::Missed;
use serde_json::json;
pub(crate) use settings::{Settings, Wiring, full_topic};
#[cfg(feature = "ros")]
pub(crate) use sources::{Loaded, Source, load};
pub(crate) use yaml::{Yaml, parse as parse_yaml};

use crate::text::quoted;

pub(crate) const NODE_NAME: &str = "multicover";
/// One call of `Parameters::apply`, which handles one `ros__parameters` block, returns at most this many warnings about
/// unknown parameter names. That keeps a wrong file from flooding the log.
const MAX_WARNINGS: usize = 20;

/// A value for every declared parameter, except for the optional ones that are unset. Each value has its declared type
/// and lies in its allowed range.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parameters(BTreeMap<String, Value>);

impl Default for Parameters {
    fn default() -> Self {
        let required = DECLARATIONS.iter().filter(|declaration| !declaration.is_optional());
        Self(required.map(|declaration| (declaration.name.into(), declaration.default_value())).collect())
    }
}

/// The message for a name that is not a parameter.
fn unknown(name: &str) -> String {
    format!("there is no parameter {}; the nearest is {}", quoted(name), nearest_name(name))
}

impl Parameters {
    /// Sets the parameter `name`, or fails if the name is unknown or the value has the wrong type or range. Whether the
    /// value fits with the other parameters is checked later, by `Settings::new`.
    pub fn set(&mut self, name: &str, value: &Yaml) -> Result<(), String> {
        let declaration = declaration_of(name).ok_or_else(|| unknown(name))?;
        let refusal = || format!("{} is {value}, but must be {}", name.escape_debug(), declaration.kind.allowed());
        self.0.insert(name.into(), declaration.kind.convert(value).ok_or_else(refusal)?);
        Ok(())
    }

    /// Sets the named parameters in order. An unknown name only yields a warning, and the warnings are returned. A
    /// value of the wrong type or range is an error.
    pub fn apply(&mut self, values: &[(String, Yaml)]) -> Result<Vec<String>, String> {
        let mut warnings = Vec::new();
        for (name, value) in values {
            match declaration_of(name) {
                Some(_) => self.set(name, value)?,
                // A key that groups parameters but has nothing below it, such as an empty `kappa.assets:`, is not a
                // mistake.
                None if *value == Yaml::Null && declarations::is_group(name) => {}
                None if warnings.len() < MAX_WARNINGS => warnings.push(unknown(name)),
                None => {}
            }
        }
        Ok(warnings)
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// The text of a parameter file that gives these values to a node of any name. The names and values are written as
    /// JSON, which is valid YAML.
    pub fn as_file(&self) -> String {
        let entry = |(name, value)| format!("    {}: {}\n", json!(name), json!(value));
        format!("/**:\n  ros__parameters:\n{}", self.iter().map(entry).collect::<String>())
    }

    /// Sets a value while the node runs, or deletes it if `value` is `None`. A read-only parameter may be set to the
    /// value that it already has, so that the output of `ros2 param dump` can be loaded again.
    #[cfg(any(feature = "ros", test))]
    pub fn change(&mut self, name: &str, value: Option<&Yaml>) -> Result<(), String> {
        let declaration = declaration_of(name).ok_or_else(|| unknown(name))?;
        let converted = value.and_then(|value| declaration.kind.convert(value));
        if declaration.read_only && converted.as_ref() != self.get(name) {
            return Err(format!("{} is read-only: change it in the parameter file, and restart", name.escape_debug()));
        }
        match value {
            Some(value) => return self.set(name, value),
            None if declaration.is_optional() => self.0.remove(name),
            None => return Err(format!("{name} cannot be deleted: it must be {}", declaration.kind.allowed())),
        };
        Ok(())
    }
}
