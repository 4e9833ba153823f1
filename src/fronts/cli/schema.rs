//! `schema`: the JSON Schemas that editors use to check and complete files.

use std::process::ExitCode;

use super::say;
use crate::formats::sequence::SequenceFile;
use crate::formats::{Device, Job, batch};

#[derive(clap::Args)]
pub struct Args {
    /// The kind of file
    kind: Kind,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Device,
    Job,
    Batch,
    Sequence,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let generator = schemars::generate::SchemaSettings::draft07().into_generator();
    let schema = match args.kind {
        Kind::Device => generator.into_root_schema_for::<Device>(),
        Kind::Job => generator.into_root_schema_for::<Job>(),
        Kind::Sequence => generator.into_root_schema_for::<SequenceFile>(),
        Kind::Batch => batch::schema(generator.into_root_schema_for::<Job>().into()).try_into()?,
    };
    say(&serde_json::to_string_pretty(&schema)?);
    Ok(ExitCode::SUCCESS)
}
