//! Values in TOML as the text that a flag would give.

use toml::de::DeValue;

/// Lists, nested or not, have commas.
pub fn flatten(value: &DeValue) -> Option<String> {
    Some(match value {
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(integer) => {
            i128::from_str_radix(integer.as_str(), integer.radix()).ok()?.to_string()
        }
        DeValue::Float(float) => float.as_str().into(),
        DeValue::Boolean(truth) => truth.to_string(),
        DeValue::Array(items) => {
            items.iter().map(|item| flatten(item.get_ref())).collect::<Option<Vec<_>>>()?.join(",")
        }
        _ => return None,
    })
}

/// The stages of a case file as the text of the key `stages`: a TOML array of inline tables.
pub fn flatten_stages(value: &DeValue) -> Option<String> {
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
