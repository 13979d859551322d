//! Protocols: flows one after another, from the tables `[[stage]]`.

use super::entries::Case;
use super::key::Key;
use super::keys::{self, FLOW, KAPPA, RATE, STOP, WEISSENBERG};
use super::tables::Settings;
use super::times;
use crate::base::{Outcome, suggest};
use crate::units::{UnitSystem, quantity};
use entrheo::{Flow, Note, Polymer};

const DURATION: &str = "duration";
/// The keys of a case that a stage may have too.
const STAGE_KEYS: &[&Key] = &[FLOW, KAPPA, RATE, WEISSENBERG];

/// One flow of a protocol.
struct Stage {
    /// As messages call it.
    name: String,
    duration: f64,
    /// Whether its flow is `rest`.
    rests: bool,
    /// Its other keys, each with its text.
    settings: Vec<(&'static Key, String)>,
}

impl Stage {
    fn parse(table: Settings, number: usize, system: UnitSystem) -> Result<Self, String> {
        let name = format!("stage {number}");
        let fault = |message: &str| format!("{name}: {message}");
        let mut stage = Self { name: name.clone(), duration: 0.0, rests: false, settings: vec![] };
        for (word, text) in table {
            let word = word.as_str();
            match STAGE_KEYS.iter().find(|key| key.name == word) {
                Some(key) if key.is(FLOW) && text == "rest" => stage.rests = true,
                Some(key) => stage.settings.push((key, text)),
                None if word == DURATION => {
                    stage.duration = times::single(&text, quantity::TIME, system)
                        .map_err(|message| fault(&message))?;
                }
                None => {
                    let known = [DURATION].into_iter().chain(STAGE_KEYS.iter().map(|key| key.name));
                    return Err(fault(&format!("unknown key `{word}`; {}", suggest(word, known))));
                }
            }
        }
        if stage.duration > 0.0 { Ok(stage) } else { Err(fault("give it a duration above 0")) }
    }

    /// The keys that do nothing. A stage at rest has no strength, unless `kappa` sets it moving.
    fn unused(&self) -> impl Iterator<Item = &'static Key> {
        let keys = self.settings.iter().map(|setting| setting.0);
        let is_still = self.rests && !keys.clone().any(|key| key.is(KAPPA));
        keys.filter(move |_| is_still)
    }
}

impl Case {
    /// The flow of the stages, and its end.
    pub(super) fn sequence(
        &self,
        tables: Vec<Settings>,
        polymer: &Polymer,
        notes: &mut Vec<Note>,
    ) -> Outcome<(Flow, f64)> {
        let parse = |(table, number)| Stage::parse(table, number, self.units());
        let stages: Result<Vec<Stage>, String> = tables.into_iter().zip(1..).map(parse).collect();
        let stages = stages.map_err(|message| self.refuse(keys::STAGES, message))?;
        let mut common = self.clone();
        common.remove(STAGE_KEYS);
        common.remove(&[keys::STAGES, STOP]);
        let mut parts = Vec::new();
        for stage in stages {
            let mut case = common.clone();
            if stage.rests {
                case.set(KAPPA, "0,0,0,0,0,0,0,0,0", &stage.name, "");
            }
            for (key, text) in &stage.settings {
                case.set(key, text, &stage.name, &format!("{key} = "));
            }
            notes.extend(stage.unused().map(|key| {
                Note::remark(format!("{} is at rest, so its {key} is not used", stage.name))
            }));
            let (flow, _) = case.with_plain_rate(&mut vec![])?.flow(polymer, &mut vec![])?;
            parts.push((stage.duration, flow));
        }
        Ok((self.check(Flow::sequence(&parts))?, parts.iter().map(|part| part.0).sum()))
    }
}
