//! Protocols: flows one after another, from the tables `[[stage]]`.

use super::{Case, file::flatten};
use crate::Outcome;
use crate::failure::suggest;
use crate::fluid::units;
use entrheo::{Flow, Polymer};
use toml::de::{DeTable, DeValue};

const STAGE_KEYS: [&str; 5] = ["duration", "flow", "kappa", "rate", "weissenberg"];

/// The stages of a case file as the text of the key `stages`: a TOML array of inline tables.
pub(super) fn as_text(value: &DeValue) -> Option<String> {
    let stage = |stage: &DeValue| {
        let entries = stage.as_table()?.iter().map(|(key, value)| {
            Some(format!("{:?} = {:?}", key.get_ref(), flatten(value.get_ref())?))
        });
        Some(format!("{{{}}}", entries.collect::<Option<Vec<_>>>()?.join(", ")))
    };
    Some(format!(
        "[{}]",
        value
            .as_array()?
            .iter()
            .map(|item| stage(item.get_ref()))
            .collect::<Option<Vec<_>>>()?
            .join(", ")
    ))
}

impl Case {
    /// The flow of the stages, and its end.
    pub(super) fn stages(&self, text: &str, polymer: &Polymer) -> Outcome<(Flow, f64)> {
        let malformed =
            || self.refuse("stages", "write each stage as a table with a flow and a duration");
        let source = format!("stages = {text}");
        let document = DeTable::parse(&source).map_err(|_| malformed())?;
        let list = document
            .get_ref()
            .values()
            .next()
            .and_then(|list| list.get_ref().as_array())
            .ok_or_else(malformed)?;
        let mut parts = Vec::new();
        for (index, table) in list.iter().enumerate() {
            let (mut stage, name, mut duration) =
                (self.clone(), format!("stage {}", index + 1), None);
            stage
                .entries
                .retain(|key, _| !STAGE_KEYS.contains(key) && !["stages", "stop"].contains(key));
            let refuse = |message: String| self.refuse("stages", format!("{name}: {message}"));
            for (key, value) in table.get_ref().as_table().ok_or_else(malformed)? {
                match (key.get_ref().as_ref(), flatten(value.get_ref()).ok_or_else(malformed)?) {
                    ("duration", text) => {
                        duration = Some(self.seconds(&text, units::TIME).map_err(refuse)?)
                    }
                    ("flow", text) if text == "rest" => {
                        stage.set("kappa", "0,0,0,0,0,0,0,0,0", &name, "")?
                    }
                    (key, text) if STAGE_KEYS.contains(&key) => {
                        stage.set(key, &text, &name, &format!("{key} = "))?
                    }
                    (key, _) => {
                        return Err(refuse(format!(
                            "unknown key `{key}`; {}",
                            suggest(key, STAGE_KEYS)
                        )));
                    }
                }
            }
            let duration = duration
                .filter(|duration| *duration > 0.0)
                .ok_or_else(|| refuse("give it a duration above 0".into()))?;
            parts.push((
                duration,
                stage.with_plain_numbers(&mut vec![])?.flow(polymer, &mut vec![])?.0,
            ));
        }
        Ok((self.check(Flow::sequence(&parts))?, parts.iter().map(|part| part.0).sum()))
    }
}
