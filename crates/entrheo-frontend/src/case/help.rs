//! A key's line of help.

use super::key::Key;
use super::keys::METHOD;
use super::kinds::names;
use super::methods::{RECIPES, Recipe};

/// The declared help, with its choices, its default and its method filled in.
pub fn help(key: &Key) -> String {
    let text = key
        .help
        .replace("{choices}", &choices(key))
        .replace("{default}", key.default.unwrap_or_default());
    let mut readers =
        RECIPES.iter().filter(|recipe| !recipe.is_model() && key.is_among(recipe.options));
    match (readers.next(), readers.next()) {
        (Some(only), None) => format!("{}: {text}", only.name),
        _ => text,
    }
}

/// As in "a, b (default) or c".
fn choices(key: &Key) -> String {
    let mark = |name| match key.default == Some(name) {
        true => format!("{name} (default)"),
        false => name.to_string(),
    };
    // A recipe names keys, so the keys cannot list the recipes.
    let names = if key.is(METHOD) { names::<Recipe>() } else { (key.kind.form().choices)() };
    let names: Vec<String> = names.into_iter().map(mark).collect();
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}
