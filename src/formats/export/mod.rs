//! The verified samples in the AWG vendors' own formats.

mod bin8;
mod check;
mod index;
mod lines;
mod output;
mod program;
mod qasm;
mod qblox;
mod qua;
pub mod target;
mod wfmx;
mod zurich;

pub use check::{check, has_later};
pub use index::by_channel;
pub use lines::Lines;
pub use output::{Output, stems};
pub use qasm::{NamedGate, openpulse};
pub use zurich::Trigger;

use super::device::presets::VendorFormat;
use crate::Job;
use crate::problem::Problem;
use crate::signal::Samples;
use program::Program;

/// A path and its content.
type File = (String, Vec<u8>);

#[derive(Debug, Default)]
pub struct Export {
    pub files: Vec<File>,
    /// What the user should know before playing them.
    pub notes: Vec<String>,
}

/// Which bytes the writers give for a set of samples. `export.json` states it, and `verify` writes a
/// bundle's files anew in their own revision, so a change of any byte but the notes needs a new one.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Revision {
    /// It is not stated. Programs have no RF switch, trigger or routing for modulation.
    First = 1,
    Second = 2,
    /// A Qblox RF switch gets its whole rise time.
    Third = 3,
}

impl Revision {
    const ALL: [Self; 3] = [Self::First, Self::Second, Self::Third];

    /// The latest one up to `number`. A client that states none is of the second release at most.
    fn up_to(number: u32) -> Self {
        let known = Self::ALL.into_iter().rfind(|&revision| revision as u32 <= number);
        known.unwrap_or(Self::Second)
    }

    /// The earliest that gives today's bytes, so that earlier versions can check them too.
    fn current(outputs: &[Output]) -> Self {
        let is_switched = outputs.iter().any(|output| !output.awg.switches.is_empty());
        if is_switched { Self::Third } else { Self::Second }
    }
}

impl VendorFormat {
    pub const ALL: [Self; 6] =
        [Self::Wfmx, Self::Qblox, Self::Qua, Self::Zurich, Self::Bin8, Self::Openpulse];

    /// The value of `--format`, and the folder in a bundle.
    pub fn word(self) -> &'static str {
        match self {
            Self::Wfmx => "wfmx",
            Self::Qblox => "qblox",
            Self::Qua => "qua",
            Self::Zurich => "zurich",
            Self::Bin8 => "bin8",
            Self::Openpulse => "openpulse",
        }
    }
}

/// What a passing bundle carries: each channel in the format of its AWG's `model`, in a folder
/// named for the format.
pub fn own_files(job: &Job, problem: &Problem, waveforms: &[Samples]) -> Export {
    let mut own = Export::default();
    for format in VendorFormat::ALL {
        let (word, writer) = (format.word(), Writer::own(format, job, problem, waveforms));
        if let Some(obstacle) = writer.obstacle() {
            own.notes.push(format!("the bundle has no {word} files: {obstacle}"));
        } else if !writer.outputs.is_empty() {
            let Export { files, notes } = writer.folder(Vec::new());
            own.files.extend(files);
            own.notes.extend(notes);
        }
    }
    own
}

/// What takes the place of those [`own_files`] whose revision is later than `latest`.
pub fn earlier_files(job: &Job, problem: &Problem, waveforms: &[Samples], latest: u32) -> Export {
    let (mut earlier, revision) = (Export::default(), Revision::up_to(latest));
    for format in VendorFormat::ALL {
        let today = Writer::own(format, job, problem, waveforms);
        if today.revision > revision && !today.outputs.is_empty() && today.obstacle().is_none() {
            let writer = Writer { revision, ..Writer::own(format, job, problem, waveforms) };
            let note = Vec::from_iter(writer.outdated_by(&today));
            earlier.files.extend(writer.folder(note.clone()).files);
            earlier.notes.extend(note);
        }
    }
    earlier
}

/// Writes one format's files for some of a gate's channels. OpenPulse's come from [`openpulse`].
pub struct Writer<'a> {
    format: VendorFormat,
    problem: &'a Problem,
    outputs: Vec<Output<'a>>,
    pub trigger: Trigger,
    revision: Revision,
}

impl<'a> Writer<'a> {
    pub fn new(format: VendorFormat, problem: &'a Problem, outputs: Vec<Output<'a>>) -> Self {
        let trigger = Trigger::usual(&problem.hardware.channels, &outputs);
        Self { format, problem, trigger, revision: Revision::current(&outputs), outputs }
    }

    /// For the channels whose AWG takes `format`.
    fn own(
        format: VendorFormat,
        job: &Job,
        problem: &'a Problem,
        waveforms: &'a [Samples],
    ) -> Self {
        let channels = &problem.hardware.channels;
        let named = channels.iter().zip(waveforms).zip(stems(channels));
        let outputs = named.filter_map(|((channel, samples), stem)| {
            let awg = target::own(format, &job.device, channel)?;
            Some(Output { channel, samples, stem, awg, rf_output: 0 })
        });
        Self::new(format, problem, outputs.collect())
    }

    /// Why an instrument cannot take its samples, and the remedy.
    pub fn obstacle(&self) -> Option<String> {
        self.outputs.iter().find_map(|output| target::obstacle(self.format, output))
    }

    /// The files, whose own notes come before `remarks`.
    pub fn export(&self, remarks: Vec<String>) -> Export {
        let notes = [index::notes(self), remarks].concat();
        Export { files: self.files(&notes), notes }
    }

    /// The same, in a bundle's folder for the format.
    fn folder(&self, remarks: Vec<String>) -> Export {
        let Export { files, notes } = self.export(remarks);
        let within = |(path, file)| (format!("{}/{path}", self.format.word()), file);
        Export { files: files.into_iter().map(within).collect(), notes }
    }

    /// A note, if its programs are not those that `today` writes.
    fn outdated_by(&self, today: &Self) -> Option<String> {
        let word = self.format.word();
        self.outputs.iter().any(|output| self.program(output) != today.program(output)).then(|| {
            format!(
                "the programs in {word}/ are an earlier version's, and may not play rightly: use \
                 those of `export --format {word}`, from the latest riga-plugin"
            )
        })
    }

    /// The vendor's files, and `export.json`.
    fn files(&self, notes: &[String]) -> Vec<File> {
        let of_output = |output| match self.format {
            VendorFormat::Wfmx => wfmx::files(output),
            VendorFormat::Bin8 => bin8::files(output),
            VendorFormat::Qblox => vec![qblox::file(self, output)],
            VendorFormat::Zurich => zurich::files(self, output),
            VendorFormat::Qua | VendorFormat::Openpulse => Vec::new(),
        };
        let by_output: Vec<_> = self.outputs.iter().map(of_output).collect();
        let shared = (self.format == VendorFormat::Qua).then(|| qua::file(&self.outputs));
        let paths = |files: &Vec<File>| files.iter().chain(&shared).map(|f| f.0.clone()).collect();
        let index = index::of(self, by_output.iter().map(paths).collect(), notes);
        let index = json_file(index::NAME.into(), &index);
        by_output.into_iter().flatten().chain(shared).chain([index]).collect()
    }

    fn program(&self, output: &Output) -> Option<Program> {
        match self.format {
            VendorFormat::Qblox => Some(qblox::program(self, output)),
            VendorFormat::Zurich => Some(zurich::program(self, output)),
            _ => None,
        }
    }
}

fn json_file(path: String, value: &serde_json::Value) -> File {
    (path, format!("{value:#}\n").into_bytes())
}

/// Each mode's phase, if the gate has any.
fn z_phases(problem: &Problem) -> impl Iterator<Item = (&str, f64)> {
    let gate = &problem.gate;
    let has_phases = gate.virtual_z || gate.z_phases.iter().any(|&phase| phase != 0.0);
    let names = problem.hardware.modes.iter().map(|mode| mode.name.as_str());
    names.zip(gate.z_phases.iter().map(|phase| phase + 0.0)).filter(move |_| has_phases)
}
