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

/// The keys of a table, each with its text.
pub fn settings(table: &DeValue) -> Option<Vec<(String, String)>> {
    let entries = table.as_table()?.iter();
    entries
        .map(|(key, value)| Some((key.get_ref().to_string(), flatten(value.get_ref())?)))
        .collect()
}

/// The settings of each table of an array.
pub fn tables(array: &DeValue) -> Option<Vec<Vec<(String, String)>>> {
    array.as_array()?.iter().map(|table| settings(table.get_ref())).collect()
}

/// Tables as the text of a key such as `stages`: a TOML array of inline tables.
pub fn inline(tables: &[Vec<(String, String)>]) -> String {
    let table = |settings: &Vec<(String, String)>| {
        let entries =
            settings.iter().map(|(key, text)| format!("{} = {}", quoted(key), quoted(text)));
        format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
    };
    format!("[{}]", tables.iter().map(table).collect::<Vec<_>>().join(", "))
}

/// The reverse of [`inline`].
pub fn from_inline(text: &str) -> Option<Vec<Vec<(String, String)>>> {
    tables(DeValue::parse(text).ok()?.get_ref())
}

/// JSON's strings are TOML's too, but for the character DEL.
pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\x7f', "\\u007f")
}
