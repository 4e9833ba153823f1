//! `riga-plugin sequence`.

use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::Result;

use super::access::ClientArgs;
use super::limits::LimitArgs;
use super::{calibration, summary};
use crate::formats::bundle::Destination;
use crate::formats::text::Document;
use crate::pipeline::threads::cores;
use crate::{Sequence, SequenceOptions};

#[derive(clap::Args)]
pub struct Args {
    /// The sequence file, in YAML or JSON
    file: PathBuf,
    /// The bundle's directory, which must be new or empty
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Replace a bundle at DIR, and nothing else
    #[arg(long)]
    force: bool,
    /// A device file or a device service's address, in place of the sequence's device
    #[arg(long)]
    device: Option<PathBuf>,
    /// Fail on a warning about what the model leaves out
    #[arg(long)]
    strict: bool,
    /// The most threads to use; all cores by default
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Print the verification alone on standard output, as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    access: ClientArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let (started, limits) = (Instant::now(), args.limits.limits());
    let device =
        args.device.as_ref().map(|source| calibration::load(source, &args.access, &limits));
    let source = Document::load(&args.file, &limits)?;
    let sequence = Sequence::from_file(source, &args.file, device.transpose()?, &limits)?;
    Destination::new(&args.out, args.force)?.probe()?;
    sequence.require_elsewhere(&args.out)?;

    let threads = args.threads.or(Some(cores()));
    let options = SequenceOptions { threads, limits, strict: args.strict, ..Default::default() };
    let whole = crate::sequence(&sequence, &options)?;
    Destination::new(&args.out, args.force)?.write(&whole.bundle)?;
    let headline = format!("{} in {:.2} s", args.out.display(), started.elapsed().as_secs_f64());
    let details = summary::playback(&whole);
    Ok(summary::conclude(&headline, &whole.verification, &details, args.json))
}
