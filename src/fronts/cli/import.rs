//! `import`: a device file from a lab's calibration files.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use super::limits::LimitArgs;
use super::{remark, say};
use crate::formats::device::QSign;
use crate::formats::device::presets::Preset;
use crate::formats::import::{
    Crosstalk, Curve, ForQubit, Options, PairCoupling, import_files, source_names,
};
use crate::formats::text::quantity::{Frequency, Rate, Time};

const FIGURES: &str = "Figures that the files lack";

#[derive(clap::Args)]
pub struct Args {
    #[arg(required = true, value_name = "FILE", help = format!("One device's {} files, or their folder", source_names()))]
    files: Vec<PathBuf>,
    /// The device file to write [default: standard output]
    #[arg(long, value_name = "DEVICE.yaml")]
    out: Option<PathBuf>,
    /// Replace an existing device file
    #[arg(long)]
    force: bool,
    /// The device's label
    #[arg(long)]
    name: Option<String>,
    /// Import only these qubits
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    qubits: Vec<String>,
    /// Leave these qubits out
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    skip: Vec<String>,
    /// The levels of each qubit that pulses are designed on [default: 4]
    #[arg(long, value_name = "N")]
    levels: Option<usize>,
    /// Write the flux lines as they are with the instrument's predistortion switched off
    #[arg(long)]
    bare_line: bool,

    /// The AWG, as `riga-plugin presets` lists them
    #[arg(long, value_name = "PRESET", value_parser = Preset::named, help_heading = FIGURES)]
    awg: Option<&'static Preset>,
    /// The AWG of the flux lines [default: the files', or the baseband module beside --awg]
    #[arg(long, value_name = "PRESET", value_parser = Preset::named, help_heading = FIGURES)]
    flux_awg: Option<&'static Preset>,
    /// The AWG's sample rate, such as 2.4GS/s
    #[arg(long, value_name = "RATE", help_heading = FIGURES)]
    sample_rate: Option<Rate>,
    /// The resolution of the AWG's DAC
    #[arg(long, value_name = "N", help_heading = FIGURES)]
    bits: Option<u32>,
    /// The AWG's 3 dB bandwidth, such as 400MHz
    #[arg(long, value_name = "FREQUENCY", help_heading = FIGURES)]
    bandwidth: Option<Frequency>,
    /// −1 where the mixers play I cos + Q sin [default: 1]
    #[arg(long, value_name = "SIGN", allow_hyphen_values = true, help_heading = FIGURES)]
    q_sign: Option<QSign>,
    /// A qubit's 0→1 frequency, such as q0=5.1GHz
    #[arg(long, value_name = "QUBIT=FREQUENCY", help_heading = FIGURES)]
    frequency: Vec<ForQubit>,
    /// f12 − f01 of one qubit, such as q0=-200MHz, or of all that lack it, such as -200MHz
    #[arg(long, value_name = "[QUBIT=]FREQUENCY", allow_hyphen_values = true, help_heading = FIGURES)]
    anharmonicity: Vec<ForQubit>,
    /// The Rabi frequency at full scale, of one qubit or of all that lack it
    #[arg(long, value_name = "[QUBIT=]FREQUENCY", help_heading = FIGURES)]
    drive_strength: Vec<ForQubit>,
    /// The carrier less the local oscillator, of one qubit or of all that lack it
    #[arg(long, value_name = "[QUBIT=]FREQUENCY", allow_hyphen_values = true, help_heading = FIGURES)]
    intermediate_frequency: Vec<ForQubit>,
    /// T1 of one qubit, such as q0=40us, or of all that lack it
    #[arg(long, value_name = "[QUBIT=]TIME", help_heading = FIGURES)]
    t1: Vec<ForQubit<Time>>,
    /// T2, likewise
    #[arg(long, value_name = "[QUBIT=]TIME", help_heading = FIGURES)]
    t2: Vec<ForQubit<Time>>,
    /// The shift c1·a + c2·a² + … under a flux pulse of a full scales, such as q0=0MHz,-2.6GHz
    #[arg(long, value_name = "[QUBIT=]C1,C2", allow_hyphen_values = true, help_heading = FIGURES)]
    flux_curve: Vec<ForQubit<Curve>>,
    /// A pair's exchange coupling, such as q0,q1=3MHz
    #[arg(long, value_name = "A,B=FREQUENCY", help_heading = FIGURES)]
    coupling: Vec<PairCoupling>,
    /// A measured complex matrix, as CSV or NPY: a row for each qubit, a column for each drive line
    #[arg(long, value_name = "FILE", help_heading = FIGURES)]
    crosstalk: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let limits = args.limits.limits();
    let options = Options {
        name: args.name,
        qubits: args.qubits,
        skip: args.skip,
        levels: args.levels,
        bare_line: args.bare_line,
        awg: args.awg,
        flux_awg: args.flux_awg,
        sample_rate: args.sample_rate,
        bits: args.bits,
        bandwidth: args.bandwidth,
        q_sign: args.q_sign.unwrap_or_default(),
        frequencies: args.frequency,
        anharmonicities: args.anharmonicity,
        drive_strengths: args.drive_strength,
        intermediate_frequencies: args.intermediate_frequency,
        t1: args.t1,
        t2: args.t2,
        flux_curves: args.flux_curve,
        couplings: args.coupling,
        crosstalk: args.crosstalk.map(|path| Crosstalk::load(&path, &limits)).transpose()?,
        command: command(),
    };
    let imported = import_files(&args.files, &options, &limits)?;
    match &args.out {
        Some(out) => {
            imported.save(out, args.force)?;
            say(&format!(
                "{}: {}, from {} files",
                out.display(),
                imported.device.inventory(),
                imported.source
            ));
        }
        None => std::io::stdout().write_all(imported.text.as_bytes())?,
    }
    imported.warnings.iter().for_each(|warning| remark(&format!("warning: {warning}")));
    Ok(ExitCode::SUCCESS)
}

/// This command's words, in a form to which flags can be added: without a `--`.
fn command() -> Vec<String> {
    let mut typed = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    let mut words = vec![env!("CARGO_PKG_NAME").to_owned()];
    words.extend(typed.by_ref().take_while(|word| word != "--"));
    words.extend(typed.map(|file| if file.starts_with('-') { format!("./{file}") } else { file }));
    words
}
