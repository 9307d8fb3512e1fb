//! A strategy for serde: its text, the files that it names and the parameters that were set.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

use super::compiled::Strategy;
use crate::diagnostic::Source;

/// Raise this with any change that an earlier reader would misread, and keep reading every earlier format.
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Strategy")]
struct Fields {
    format: u32,
    name: String,
    text: String,
    files: Vec<NamedFile>,
    parameters: BTreeMap<String, String>,
}

/// A file that another extends, holds or takes dates from.
#[derive(Serialize, Deserialize)]
struct NamedFile {
    named_by: String,
    named_as: String,
    name: String,
    text: String,
}

/// It holds every file but the shipped ones, so it is read back where those files are not.
///
/// ```
/// let strategy = rollbook::Strategy::shipped("PUT")?.with_parameter("moneyness", "95%")?;
/// let copy: rollbook::Strategy = serde_json::from_str(&serde_json::to_string(&strategy)?)?;
/// assert_eq!(copy.parameters(), strategy.parameters());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl Serialize for Strategy {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let written = &self.0.written;
        let files = written.found.iter().map(|found| NamedFile {
            named_by: found.request.0.clone(),
            named_as: found.request.1.clone(),
            name: found.source.name().to_owned(),
            text: found.source.text().to_owned(),
        });
        Fields {
            format: FORMAT,
            name: written.own.name().to_owned(),
            text: written.own.text().to_owned(),
            files: files.collect(),
            parameters: self.0.values.iter().map(|(name, value)| (name.clone(), value.to_string())).collect(),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Strategy {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Strategy, D::Error> {
        let Fields { format, name, text, files, parameters } = Fields::deserialize(deserializer)?;
        if format > FORMAT {
            return Err(D::Error::custom(format!("the strategy is in format {format}, of a newer rollbook: upgrade")));
        }
        let compiled = Strategy::compile_with(Source::new(name, text), |wanted, asker| {
            let file = files.iter().find(|file| file.named_by == asker.name() && file.named_as == wanted);
            Ok(file.map(|file| Source::new(&file.name, &file.text)))
        });
        let values: Vec<(&str, &str)> = parameters.iter().map(|(name, value)| (&**name, &**value)).collect();
        compiled
            .and_then(|it| if values.is_empty() { Ok(it) } else { it.with_parameters(&values) })
            .map_err(D::Error::custom)
    }
}
