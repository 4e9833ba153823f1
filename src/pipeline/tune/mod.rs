//! From bundles and a lab to tuned bundles, what was learnt of the device, and a report.

mod inputs;
mod learnt;
mod outputs;
mod recorder;

use std::path::Path;

pub use outputs::Summary;
pub use recorder::{Failure, Player};

use crate::formats::bundle::{Contents, JOB};
use crate::formats::bytes::{sha256, unix_text};
use crate::formats::counts::{CountsFile, Header};
use crate::tune::{Plan, Round, Setup, tune};
use crate::{Bundle, Control, Device, Error, Limits};
use recorder::Recorder;

pub struct TuneOptions {
    pub shots: u64,
    pub goal: f64,
    pub seed: u64,
    /// In ns.
    pub gap: Option<f64>,
    pub limits: Limits,
    pub control: Control,
}

/// A bundle to tune, under the name that its successor gets.
pub struct Input {
    name: String,
    contents: Contents,
    /// `job.yaml` as it was written, which no later version spells differently.
    job_text: String,
}

/// A tuning that has passed every check, and has played nothing yet.
pub struct TuneTask<'a> {
    inputs: Vec<Input>,
    setup: Setup,
    options: &'a TuneOptions,
}

impl<'a> TuneTask<'a> {
    /// Without the lab's `calibration`, each bundle's own device stands in, which is good for a plan.
    pub fn new(
        inputs: Vec<Input>,
        calibration: Option<&Device>,
        options: &'a TuneOptions,
    ) -> Result<Self, Error> {
        let (subjects, drives) = inputs::subjects(&inputs, calibration, options)?;
        let setup = Setup::new(subjects, drives, options.shots, options.gap, &options.control)?;
        Ok(Self { inputs, setup, options })
    }

    pub fn plan(&self) -> Plan {
        self.setup.plan()
    }

    /// Takes the rounds that `dir` has counts of from there, and the rest from `player`.
    pub fn run(
        self,
        calibration: &Device,
        dir: &Path,
        player: &mut dyn Player,
        progress: &mut dyn FnMut(&Round, bool),
    ) -> Result<Summary, Error> {
        let Self { inputs, setup, options } = self;
        let given = |Input { name, contents, job_text }: &Input| {
            format!("{name}\n{job_text}\n{:?}\n", contents.waveforms)
        };
        let unlabelled = Device { name: String::new(), calibrated_at: None, ..calibration.clone() };
        let texts = [inputs.iter().map(given).collect(), unlabelled.to_yaml()];
        let hashes = texts.map(|text| sha256(text.as_bytes()));
        let file =
            CountsFile::open(dir, &Header::new(hashes, options.shots, options.seed, options.gap))?;

        let mut recorder = Recorder::new(file, player, progress, &options.control);
        let mut outcome = tune(setup, options.seed, &mut recorder, &options.control)?;
        outcome.shots = recorder.finish(outcome.rounds.len())?
            + outcome.rounds.last().map_or(0, |round| round.shots);
        outputs::write(dir, &inputs, calibration, &outcome, options)
    }
}

impl Input {
    pub fn read(dirs: &[impl AsRef<Path>], limits: &Limits) -> Result<Vec<Self>, Error> {
        let mut inputs: Vec<Self> = Vec::new();
        for dir in dirs.iter().map(AsRef::as_ref) {
            let bundle = Bundle::read_with(dir, limits)?;
            let contents = bundle.contents(limits)?;
            let job_text =
                String::from_utf8_lossy(&unix_text(bundle.file(JOB).unwrap_or_default())).into();
            inputs.push(Self { name: inputs::name(dir, &inputs)?, contents, job_text });
        }
        Ok(inputs)
    }

    pub fn name(&self) -> &str {
        &self.name
    }
}
