//! `presets`: the AWGs that a device can name under `model`.

use std::process::ExitCode;

use serde_json::{Value, json};

use super::say;
use crate::formats::device::presets::{PRESETS, Preset};
use crate::formats::text::quantity::{Frequency, Rate};

const COLUMNS: [&str; 9] = [
    "model",
    "instrument",
    "sample_rate",
    "bits",
    "bandwidth",
    "granularity",
    "min_samples",
    "max_samples",
    "format",
];

#[derive(clap::Args)]
pub struct Args {
    /// Print them as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    if args.json {
        say(&format!("{:#}", PRESETS.iter().map(figures).collect::<Value>()));
        return Ok(ExitCode::SUCCESS);
    }
    let mut rows = vec![COLUMNS.map(str::to_owned)];
    rows.extend(PRESETS.iter().map(row));
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    for row in &rows {
        let cells =
            row.iter().enumerate().map(|(column, cell)| format!("{cell:0$}  ", width(column)));
        say(cells.collect::<String>().trim_end());
    }
    say("\n(?) unconfirmed by a vendor source. A key beside `model` replaces any figure.");
    say("No figure was checked on a real instrument.");
    Ok(ExitCode::SUCCESS)
}

fn figures(preset: &Preset) -> Value {
    json!({
        "model": preset.id,
        "instrument": preset.instrument,
        "sample_rate": Rate::new(preset.rate),
        "bits": preset.bits,
        "bandwidth": preset.bandwidth.map(Frequency::new),
        "granularity": preset.granularity,
        "min_samples": preset.min_samples,
        "max_samples": preset.max_samples,
        "format": preset.format,
        "unconfirmed": preset.unconfirmed,
    })
}

fn row(preset: &Preset) -> [String; COLUMNS.len()] {
    let figures = figures(preset);
    COLUMNS.map(|key| {
        let figure = match &figures[key] {
            Value::Null => "-".into(),
            Value::String(text) => text.clone(),
            number => number.to_string(),
        };
        if preset.unconfirmed.contains(&key) { figure + " (?)" } else { figure }
    })
}
