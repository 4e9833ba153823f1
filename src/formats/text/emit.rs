//! YAML that readers of YAML 1.1 (PyYAML) and of YAML 1.2 take for the same values.
//!
//! serde_yaml makes the tree, but its own text has `on`, `12:30` and `1e21`, which PyYAML misreads.
//! serde-saphyr's is safe, but gives each entry of a matrix a line of its own.

use std::fmt::Write;

use serde::Serialize;
use serde_yaml::Value;

use super::parse::NO_BREAK_SPACES;

/// A list or map that fits in this many columns stays on one line.
const WIDTH: usize = 120;

pub(crate) fn to_yaml(value: &impl Serialize) -> String {
    let mut text = String::new();
    block(&mut text, &tree(value), 0, false);
    text
}

/// The value on one line.
pub(crate) fn flow(value: &impl Serialize) -> String {
    one_line(&tree(value))
}

fn tree(value: &impl Serialize) -> Value {
    serde_yaml::to_value(value).expect("plain data has a YAML form")
}

/// Writes a map or a list with one entry a line. After a dash, the first line is already begun.
fn block(text: &mut String, value: &Value, indent: usize, after_dash: bool) {
    let entries: Vec<(String, &Value)> = match value {
        Value::Mapping(map) => map.iter().map(|(key, v)| (one_line(key) + ":", v)).collect(),
        Value::Sequence(items) => items.iter().map(|item| ("-".into(), item)).collect(),
        scalar => return text.push_str(&(one_line(scalar) + "\n")),
    };
    for (index, (lead, child)) in entries.into_iter().enumerate() {
        let margin = if after_dash && index == 0 { 0 } else { indent };
        let _ = write!(text, "{:margin$}{lead}", "");
        let line = one_line(child);
        if is_flat(child) || indent + lead.len() + line.len() < WIDTH {
            let _ = writeln!(text, " {line}");
        } else {
            text.push(if value.is_sequence() { ' ' } else { '\n' });
            block(text, child, indent + 2, value.is_sequence());
        }
    }
}

/// Whether the value gains nothing from several lines: a scalar, or a row of them.
fn is_flat(value: &Value) -> bool {
    match value {
        Value::Mapping(map) => map.is_empty(),
        Value::Sequence(items) => items.iter().all(|v| !v.is_mapping() && !v.is_sequence()),
        _ => true,
    }
}

fn one_line(value: &Value) -> String {
    match value {
        Value::Null => "null".into(),
        Value::Bool(flag) => flag.to_string(),
        Value::Number(number) if number.is_f64() => float(number.as_f64().unwrap_or_default()),
        Value::Number(number) => number.to_string(),
        Value::String(text) if is_plain(text) => text.clone(),
        Value::String(text) => quoted(text),
        Value::Sequence(items) => {
            format!("[{}]", items.iter().map(one_line).collect::<Vec<_>>().join(", "))
        }
        Value::Mapping(map) => {
            let pair = |(key, value)| format!("{}: {}", one_line(key), one_line(value));
            format!("{{{}}}", map.iter().map(pair).collect::<Vec<_>>().join(", "))
        }
        Value::Tagged(tagged) => one_line(&tagged.value),
    }
}

/// YAML 1.1 wants a decimal point, and a sign in the exponent.
fn float(value: f64) -> String {
    let text = format!("{value:?}");
    let Some((mantissa, exponent)) = text.split_once('e') else { return text };
    let point = if mantissa.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with('-') { "" } else { "+" };
    format!("{mantissa}{point}e{sign}{exponent}")
}

/// Whether every reader takes the unquoted text for that text: a word, or a number with its unit.
fn is_plain(text: &str) -> bool {
    const KEYWORDS: [&str; 9] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];
    let is_word = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_alphabetic())
            && word.chars().all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c))
    };
    match text.split_once(' ') {
        Some((number, unit)) => number.parse::<f64>().is_ok() && (is_word(unit) || unit == "%"),
        None => is_word(text) && !KEYWORDS.contains(&text.to_lowercase().as_str()),
    }
}

fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        let breaks_readers =
            matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}');
        if c == '"' || c == '\\' {
            quoted.extend(['\\', c]);
        } else if c.is_control() || breaks_readers || NO_BREAK_SPACES.contains(&c) {
            let _ = write!(quoted, "\\u{:04X}", c as u32);
        } else {
            quoted.push(c);
        }
    }
    quoted + "\""
}
