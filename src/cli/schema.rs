//! `schema`: the JSON Schemas that editors use to check and complete files.

use std::process::ExitCode;

use super::say;
use crate::spec::{Device, Job};

#[derive(clap::Args)]
pub struct Args {
    /// The kind of file
    kind: Kind,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Device,
    Job,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let settings = schemars::generate::SchemaSettings::draft07();
    let schema = match args.kind {
        Kind::Device => settings.into_generator().into_root_schema_for::<Device>(),
        Kind::Job => settings.into_generator().into_root_schema_for::<Job>(),
    };
    say(&serde_json::to_string_pretty(&schema)?);
    Ok(ExitCode::SUCCESS)
}
