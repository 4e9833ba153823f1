//! The flags that commands share, in groups.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;

use super::access::ClientArgs;
use super::limits::LimitArgs;
use super::{calibration, remark, say, signals, values};
use crate::formats::bundle::Destination;
use crate::pipeline::threads::cores;
use crate::{Bundle, Control, Device, Error, Limits, VerifyOptions};

/// Of every command that can take long.
#[derive(clap::Args)]
#[command(next_help_heading = "Running")]
pub struct RunArgs {
    /// Stop after this long, such as `30 s`, as Ctrl-C does. In a batch it holds for each gate
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    pub time_limit: Option<Duration>,
    /// The most threads to use; all cores by default. The result does not depend on it
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Print the outcome alone on standard output, as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(clap::Args)]
pub struct StrictArgs {
    /// Fail where something that the model leaves out takes the infidelity over twice the goal
    #[arg(long)]
    pub strict: bool,
}

#[derive(clap::Args)]
pub struct DeviceArgs {
    /// A device file or a device service's address, in place of the input's own device
    #[arg(long)]
    pub device: Option<PathBuf>,
    #[command(flatten)]
    access: ClientArgs,
}

#[derive(clap::Args)]
pub struct OutArgs {
    /// The bundle's directory, which must be new or empty
    #[arg(long, short, value_name = "DIR")]
    pub out: PathBuf,
    /// Replace a bundle at DIR, and nothing else. A tuned gate is never replaced
    #[arg(long)]
    force: bool,
}

/// A command that is under way.
pub struct Run {
    pub limits: Limits,
    pub threads: Option<NonZero<usize>>,
    /// Ctrl-C and the time limit interrupt it.
    pub control: Control,
    pub json: bool,
    started: Instant,
}

/// The time limit passed before there was anything to show.
#[derive(Debug, thiserror::Error)]
#[error(
    "the time limit passed before there was a verdict, and nothing was written: raise --time-limit"
)]
pub struct OutOfTime;

impl RunArgs {
    /// Runs a command that keeps its work so far when it is interrupted, and says `how`. Without
    /// that, an interrupt cancels it.
    pub fn run<T>(
        &self,
        how: Option<&'static str>,
        command: impl FnOnce(&Run) -> Result<T>,
    ) -> Result<T> {
        let control = Control::default().limited_to(self.time_limit);
        signals::watch(&control, how)?;
        let run = Run {
            limits: self.limits.limits(),
            threads: self.threads.or(Some(cores())),
            control: if how.is_some() { control } else { control.impatient() },
            json: self.json,
            started: Instant::now(),
        };
        command(&run).map_err(|error| match error.downcast_ref() {
            Some(Error::Cancelled) if run.control.is_overdue() => OutOfTime.into(),
            _ => error,
        })
    }
}

impl Run {
    pub fn verify_options(&self, device: Option<Device>, strict: bool) -> VerifyOptions {
        let (threads, limits, control) = (self.threads, self.limits, self.control.clone());
        VerifyOptions { device, threads, limits, strict, control }
    }

    /// Such as "gates in 0.25 s".
    pub fn timed(&self, out: &Path) -> String {
        format!("{} in {:.2} s", out.display(), self.started.elapsed().as_secs_f64())
    }

    /// Prints the `lines` or, with `--json`, the `outcome` alone and the lines on standard error.
    pub fn print(&self, outcome: &impl serde::Serialize, lines: &[String]) {
        // They quote names from files, and a lab's words, which must not steer the terminal.
        let lines: Vec<_> = lines.iter().map(|line| line.replace(char::is_control, " ")).collect();
        if self.json {
            say(&serde_json::to_string_pretty(outcome).expect("plain numbers and text"));
            remark(&lines.join("\n"));
        } else {
            say(&lines.join("\n"));
        }
    }
}

impl DeviceArgs {
    pub fn load(&self, run: &Run) -> Result<Option<Device>> {
        let load =
            |source: &PathBuf| calibration::load(source, &self.access, &run.limits, &run.control);
        self.device.as_ref().map(load).transpose()
    }
}

impl OutArgs {
    /// Fails now, and not after the long part, where the bundle could not be written.
    pub fn probe(&self) -> Result<(), Error> {
        Destination::new(&self.out, self.force)?.probe()
    }

    /// The directory is looked at again: a long run leaves time to put something there.
    pub fn write(&self, bundle: &Bundle) -> Result<(), Error> {
        Destination::new(&self.out, self.force)?.write(bundle)?;
        if std::env::current_dir().is_err() {
            remark("the working directory was replaced: enter it again to see the new bundle");
        }
        Ok(())
    }
}
