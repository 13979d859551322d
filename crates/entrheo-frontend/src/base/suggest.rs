//! The remedy for a misspelt word.

/// No choice is longer, and the distance costs the product of the lengths.
const COMPARED_LETTERS: usize = 40;
/// A word may have one slip, and another for every so many letters.
const LETTERS_PER_SLIP: usize = 4;

/// The nearest of `choices` if `word` may be a slip for it, or else all of them.
pub fn suggest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> String {
    let choices: Vec<&str> = choices.into_iter().collect();
    let word: String = word.to_lowercase().chars().take(COMPARED_LETTERS).collect();
    let allowed = 1 + word.len() / LETTERS_PER_SLIP;
    let nearest =
        choices.iter().map(|choice| (strsim::damerau_levenshtein(&word, choice), choice)).min();
    match nearest {
        Some((slips, choice)) if !word.is_empty() && slips <= allowed => {
            format!("did you mean `{choice}`?")
        }
        _ => format!("choose from {}", choices.join(", ")),
    }
}
