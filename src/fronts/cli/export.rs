//! `riga-plugin export`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::builder::PossibleValue;

use super::flags::RunArgs;
use super::summary;
use crate::Bundle;
use crate::formats::bundle::read_gates;
use crate::formats::device::presets::{Preset, VendorFormat};
use crate::formats::export::Trigger;
use crate::pipeline::export::{ExportRequest, Exported, export};

#[derive(clap::Args)]
pub struct Args {
    /// The bundle's directory, or that of a batch or a tuning
    #[arg(value_name = "BUNDLE|GATES")]
    source: PathBuf,
    /// The vendor's format
    #[arg(long, ignore_case = true)]
    format: VendorFormat,
    /// The directory to write, which must be new or empty
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// The instrument, among `riga-plugin presets` [default: the channel's own, or the nearest]
    #[arg(long, value_name = "MODEL", value_parser = Preset::named)]
    awg: Option<&'static Preset>,
    /// Only this channel, where a gate spans several vendors' AWGs. Repeatable
    #[arg(long = "channel", value_name = "NAME")]
    channels: Vec<String>,
    /// What a zurich program waits for [default: none on a lone HDAWG channel, else digital-1]
    #[arg(long, ignore_case = true)]
    trigger: Option<Trigger>,
    /// The QCM-RF output, 0 or 1, whose switch a channel's program closes [default: 0]. Repeatable
    #[arg(long = "rf-output", value_name = "CHANNEL=N", value_parser = rf_output)]
    rf_outputs: Vec<(String, u8)>,
    #[command(flatten)]
    run: RunArgs,
}

impl clap::ValueEnum for VendorFormat {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(self.word().into())
    }
}

impl clap::ValueEnum for Trigger {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::None, Self::Digital1, Self::Digital2, Self::Dio, Self::Zsync]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(["none", "digital-1", "digital-2", "dio", "zsync"][*self as usize].into())
    }
}

fn rf_output(text: &str) -> Result<(String, u8), &'static str> {
    match text.rsplit_once('=') {
        Some((channel, output @ ("0" | "1"))) => Ok((channel.into(), (output == "1").into())),
        _ => Err("write a channel and its output, 0 or 1, as in `d0=1`"),
    }
}

pub fn run(args: Args) -> Result<ExitCode> {
    let Args { format, awg, channels, trigger, rf_outputs, .. } = args;
    let request = ExportRequest { format, awg, channels, trigger, rf_outputs };
    args.run.run(None, |run| {
        let gates = read_gates(&args.source, &run.limits)?;
        let (source, out) = (args.source.display(), args.out.display());
        let is_free =
            args.out.read_dir().map_or(!args.out.exists(), |mut dir| dir.next().is_none());
        ensure!(is_free, "{out} is in use; name a new or empty directory");
        let own: Vec<_> =
            gates.keys().flat_map(|name| args.source.join(name).canonicalize()).collect();
        let is_inside =
            args.out.ancestors().flat_map(|dir| dir.canonicalize()).any(|dir| own.contains(&dir));
        ensure!(
            !is_inside,
            "{out} is inside the bundle, which would no longer verify; name another"
        );

        let Exported { verdicts, files } =
            export(&gates, &request, &run.verify_options(None, false))?;
        if files.is_empty() {
            return Ok(summary::conclude_gates(
                run,
                &format!("{source} not exported"),
                &verdicts,
                &[],
            ));
        }
        let names: Vec<_> = files.iter().map(|(path, _)| path.as_str()).collect();
        let details = [("files", names.join(", "))];
        // The bundle's writer gives any set of files all or none.
        Bundle::from_files(files)?.write(&args.out)?;
        Ok(summary::conclude_gates(
            run,
            &format!("{source} exported to {out}"),
            &verdicts,
            &details,
        ))
    })
}
