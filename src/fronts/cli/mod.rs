//! The command line.

mod access;
mod address_space;
mod batch;
mod calibration;
mod check;
mod compile;
mod export;
mod flags;
mod import;
mod limits;
mod log;
mod mock_device;
mod presets;
mod progress;
mod schema;
mod sequence;
mod serve;
mod signals;
mod summary;
mod table;
mod tune;
mod upload;
mod values;
mod verify;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::Error;

const BAD_INPUT: u8 = 2;
/// What a shell reports for a command that Ctrl-C ended.
const CANCELLED: u8 = 130;

/// A pulse compiler for quantum labs: from a calibrated device and a gate to verified AWG waveforms.
#[derive(Parser)]
#[command(name = "riga-plugin", version, max_term_width = 100)]
#[command(after_help = "Exit status: 0 passed, 1 ran and did not pass, 2 bad input or usage.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Compile a job into a bundle of verified waveforms
    Compile(compile::Args),
    /// Check the files of a bundle or a gate set, and simulate the samples anew
    Verify(verify::Args),
    /// Compile a gate set for a chip, keeping the bundles that still verify
    Batch(batch::Args),
    /// Join compiled gates into one waveform a channel, and verify that as a whole
    Sequence(sequence::Args),
    /// Write a verified bundle or gate set in an AWG vendor's format
    Export(export::Args),
    /// Verify a bundle or a gate set on a device's current calibration and, on a pass, upload it
    Upload(upload::Args),
    /// Tune gates on a device, from its counts
    Tune(tune::Args),
    /// Serve a simulated device to upload to, measure on and tune on
    MockDevice(mock_device::Args),
    /// Offer the compiler over gRPC
    Serve(serve::Args),
    /// Find the mistakes in a job, a device, a batch or a sequence without compiling
    Check(check::Args),
    /// Write a device file from a lab's calibration files
    Import(Box<import::Args>),
    /// List the AWGs that a device can name
    Presets(presets::Args),
    /// Print the JSON Schema of a job, a device, a batch or a sequence
    Schema(schema::Args),
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    address_space::cap_arenas();
    let outcome = match Cli::parse().command {
        Command::Compile(args) => compile::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Batch(args) => batch::run(args),
        Command::Sequence(args) => sequence::run(args),
        Command::Export(args) => export::run(args),
        Command::Upload(args) => upload::run(args),
        Command::Tune(args) => tune::run(args),
        Command::MockDevice(args) => mock_device::run(args),
        Command::Serve(args) => serve::run(args),
        Command::Check(args) => check::run(args),
        Command::Import(args) => import::run(*args),
        Command::Presets(args) => presets::run(args),
        Command::Schema(args) => schema::run(args),
    };
    outcome.unwrap_or_else(|error| {
        if matches!(error.downcast_ref(), Some(Error::Cancelled)) {
            remark("cancelled");
            return ExitCode::from(CANCELLED);
        }
        remark(&format!("error: {}", with_causes(&error)));
        if error.is::<flags::OutOfTime>() { ExitCode::FAILURE } else { ExitCode::from(BAD_INPUT) }
    })
}

/// The error and its causes, without those that it already quotes.
fn with_causes(error: &anyhow::Error) -> String {
    error.chain().skip(1).map(ToString::to_string).fold(error.to_string(), |message, cause| {
        if message.contains(&cause) { message } else { format!("{message}: {cause}") }
    })
}

/// Prints a line on standard output. Unlike `println!`, it survives a reader that has gone.
fn say(line: &str) {
    let _ = writeln!(io::stdout(), "{line}");
}

/// Prints a line on standard error.
fn remark(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

fn exit_code(passed: bool) -> ExitCode {
    if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
