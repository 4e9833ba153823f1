//! `riga-plugin check`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::limits::LimitArgs;
use super::{BAD_INPUT, remark, say};
use crate::Control;
use crate::pipeline::check::{AnyFile, Checked};

#[derive(clap::Args)]
pub struct Args {
    /// Job, device, batch or sequence files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (mut code, limits) = (ExitCode::SUCCESS, args.limits.limits());
    let control = Control::default();
    for file in &args.files {
        let Checked { summary, warnings, notes, mistakes } =
            AnyFile::load(file, None, &limits, &control)
                .and_then(|file| file.check(&limits, &control))
                .unwrap_or_else(|why| Checked {
                    mistakes: vec![why.to_string()],
                    ..Checked::default()
                });
        for (label, lines) in [("warning", &warnings), ("note", &notes), ("error", &mistakes)] {
            lines.iter().for_each(|line| remark(&format!("{label}: {line}")));
        }
        if mistakes.is_empty() {
            say(&format!("{}: ok, {summary}", file.display()));
        } else {
            code = ExitCode::from(BAD_INPUT);
        }
    }
    Ok(code)
}
