//! The imported device as YAML, with comments on where its figures come from.

use super::assemble::{Assembled, Notes};
use crate::formats::text::flow;

pub(super) fn commented(assembled: &Assembled, source: &str) -> String {
    let Assembled { device, notes, warnings } = assembled;
    let Notes { conventions, modes, couplings, channels } = notes;
    let mut lines =
        vec![comment(&format!("Imported from {source} files by `riga-plugin import`."))];
    lines.extend(conventions.iter().map(|text| comment(&format!("Convention: {text}"))));
    lines.extend(warnings.iter().map(|warning| comment(&format!("Check: {warning}"))));
    lines.push(format!("format: {}", flow(&device.format)));
    lines.push(format!("name: {}", flow(&device.name)));
    lines.extend(device.calibrated_at.iter().map(|time| format!("calibrated_at: {}", flow(time))));

    lines.push(String::new());
    lines.push(comment(
        "The frequencies are measured ones. The compiler fits the bare ones to them.",
    ));
    lines.push(format!("frequencies: {}", flow(&device.frequencies)));
    lines.push(comment(
        "`levels` is the truncation that pulses are designed on, not a measurement.",
    ));
    lines.push("modes:".into());
    lines.extend(items(&device.modes, modes));

    if !device.couplings.is_empty() {
        lines.extend([String::new(), "couplings:".into()]);
        lines.extend(items(&device.couplings, couplings));
    }

    lines.extend([String::new(), "awgs:".into()]);
    let unconfirmed = device.awgs.iter().map(|awg| {
        let preset = awg.model.iter().filter(|preset| !preset.unconfirmed.is_empty());
        preset.map(|p| format!("Unconfirmed for a {}: {}.", p.instrument, p.unconfirmed.join(", ")))
    });
    lines.extend(items(&device.awgs, &unconfirmed.map(Vec::from_iter).collect::<Vec<_>>()));

    lines.push(String::new());
    lines.push(comment("A drive's `strength` is the Rabi frequency at full scale."));
    lines.push(comment("Give a channel `q_sign: -1` if its mixer plays I cos + Q sin."));
    lines.push("channels:".into());
    lines.extend(items(&device.channels, channels));
    lines.join("\n") + "\n"
}

/// A list's lines, each item after its notes.
fn items<T: serde::Serialize>(values: &[T], notes: &[Vec<String>]) -> Vec<String> {
    let mut lines = Vec::new();
    for (value, notes) in values.iter().zip(notes) {
        lines.extend(notes.iter().map(|note| format!("  {}", comment(note))));
        lines.push(format!("  - {}", flow(value)));
    }
    lines
}

/// One line, whatever the files' names hold.
fn comment(text: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || c.is_whitespace() || c >= '\u{feff}';
    format!("# {}", text.replace(is_unsafe, " "))
}
