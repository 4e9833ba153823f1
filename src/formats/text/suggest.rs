//! Words in messages: the user's own, and the mend for one that is not known.

/// At most this many choices are spelled out.
const SHOWN: usize = 24;

/// The user's text in backticks, cut short and without control characters.
pub(crate) fn shown(text: &str) -> String {
    const LONGEST: usize = 60;
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let start: String = text.chars().take(LONGEST).map(printable).collect();
    let more = if text.chars().nth(LONGEST).is_some() { "…" } else { "" };
    format!("`{start}{more}`")
}

/// "did you mean `x`?" for the nearest of `known`, or else the list of them.
pub(crate) fn suggest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let word: String = word.to_lowercase().chars().take(64).collect();
    let likeness = |other: &str| {
        let other: String = other.to_lowercase().chars().take(64).collect();
        let by_edits = strsim::normalized_damerau_levenshtein(&word, &other);
        let contained = word.len().min(other.len()) >= 3
            && (other.contains(word.as_str()) || word.contains(other.as_str()));
        if contained { by_edits.max(0.6) } else { by_edits }
    };
    let scored = known.iter().rev().map(|&other| (likeness(other), other));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((score, nearest)) if score >= 0.5 => format!("did you mean `{nearest}`?"),
        Some(_) => format!("use one of {}", listed(known)),
        None => "there is none to choose from".into(),
    }
}

/// `a`, `b`, `c`, cut short if there are many.
pub(crate) fn listed<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let mut words = words.into_iter();
    let shown: Vec<String> = words.by_ref().take(SHOWN).map(|word| format!("`{word}`")).collect();
    match words.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
