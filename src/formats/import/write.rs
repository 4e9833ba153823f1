//! The imported device as YAML, with comments on where its figures come from.

use super::assemble::Assembled;
use crate::formats::text::flow;

pub(super) fn commented(assembled: &Assembled, source: &str) -> String {
    let Assembled { device, origins, warnings } = assembled;
    let mut lines =
        vec![comment(&format!("Imported from {source} files by `riga-plugin import`."))];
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
    lines.extend(device.modes.iter().map(item));

    if !device.couplings.is_empty() {
        lines.extend([String::new(), "couplings:".into()]);
        lines.extend(device.couplings.iter().map(item));
    }

    lines.extend([String::new(), "awgs:".into()]);
    for awg in &device.awgs {
        if let Some(preset) = awg.model.filter(|preset| !preset.unconfirmed.is_empty()) {
            let figures = preset.unconfirmed.join(", ");
            lines.push(format!("  # Unconfirmed for a {}: {figures}.", preset.instrument));
        }
        lines.push(item(awg));
    }

    lines.push(String::new());
    lines.push(comment("`strength` is the Rabi frequency at full scale."));
    lines.push(comment("Give a channel `q_sign: -1` if its mixer plays I cos + Q sin."));
    lines.push("channels:".into());
    for (channel, origin) in device.channels.iter().zip(origins) {
        lines.push(format!("  {}", comment(&format!("From {origin}."))));
        lines.push(item(channel));
    }
    lines.join("\n") + "\n"
}

fn item(value: &impl serde::Serialize) -> String {
    format!("  - {}", flow(value))
}

/// One line, whatever the files' names hold.
fn comment(text: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || c.is_whitespace() || c >= '\u{feff}';
    format!("# {}", text.replace(is_unsafe, " "))
}
