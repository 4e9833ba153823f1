//! From bundles and a lab to tuned bundles, what was learnt of the device, and a report.

mod inputs;
mod learnt;
mod outputs;
mod recorder;

pub use outputs::{TunedSet, TuningSummary};
pub use recorder::{Failure, Player};

use crate::base::error::require;
use crate::formats::bundle::{Contents, GateSet, JOB};
use crate::formats::bytes::{sha256, unix_text};
use crate::formats::counts::{CountsLog, CountsStore, Header};
use crate::tune::{Round, Setup, ShotPlan, tune};
use crate::{Control, Device, Error, InputError, Limits};
use recorder::Recorder;

/// Up to here, every count is exact as a floating-point number.
const MOST_SHOTS: u64 = 10u64.pow(12);
const LONGEST_GAP: f64 = 10e3;

pub struct TuneOptions {
    pub shots: u64,
    pub goal: f64,
    pub seed: u64,
    /// In ns.
    pub gap: Option<f64>,
    pub limits: Limits,
    pub control: Control,
}

impl TuneOptions {
    fn check(&self) -> Result<(), InputError> {
        let Self { shots, goal, gap, .. } = *self;
        require((1..=MOST_SHOTS).contains(&shots), "--shots", "write from 1 to 1e12, such as 2e5")?;
        let why = "write an infidelity above 0 and up to 1, such as 1e-3";
        require(goal > 0.0 && goal <= 1.0, "--goal", why)?;
        let is_short = gap.is_none_or(|ns| (0.0..=LONGEST_GAP).contains(&ns));
        require(is_short, "--gap", "write a time from 0 ns to 10 us")
    }
}

/// A bundle to tune, under the name that its successor gets.
struct Input {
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
        gates: &GateSet,
        calibration: Option<&Device>,
        options: &'a TuneOptions,
    ) -> Result<Self, Error> {
        options.check()?;
        let mut inputs = Vec::new();
        for (name, bundle) in gates {
            inputs::require_free(name, &inputs)?;
            let job_text =
                String::from_utf8_lossy(&unix_text(bundle.file(JOB).unwrap_or_default())).into();
            inputs.push(Input {
                name: name.clone(),
                contents: bundle.contents(&options.limits)?,
                job_text,
            });
        }
        let (subjects, drives) = inputs::subjects(&inputs, calibration, options)?;
        let control = options.control.with_grace();
        let setup = Setup::new(subjects, drives, options.shots, options.gap, &control)?;
        Ok(Self { inputs, setup, options })
    }

    pub fn plan(&self) -> ShotPlan {
        self.setup.plan()
    }

    /// Takes the rounds that `counts` has from there, and the rest from `player`.
    pub fn run(
        self,
        calibration: &Device,
        counts: &mut dyn CountsStore,
        player: &mut dyn Player,
        progress: &mut dyn FnMut(&Round, bool),
    ) -> Result<TunedSet, Error> {
        let Self { inputs, setup, options } = self;
        let given = |Input { name, contents, job_text }: &Input| {
            format!("{name}\n{job_text}\n{:?}\n", contents.waveforms)
        };
        let unlabelled = Device { name: String::new(), calibrated_at: None, ..calibration.clone() };
        let texts = [inputs.iter().map(given).collect(), unlabelled.to_yaml()];
        let hashes = texts.map(|text| sha256(text.as_bytes()));
        let header = Header::new(hashes, options.shots, options.seed, options.gap);
        let log = CountsLog::resume(counts, &header)?;

        let mut recorder = Recorder::new(log, player, progress, &options.control);
        let mut outcome = tune(setup, options.seed, &mut recorder, &options.control)?;
        let counted = outcome.rounds.last().map_or(0, |round| round.shots);
        outcome.shots = outcome.shots.max(counted + recorder.finish(outcome.rounds.len())?);
        outputs::of(&inputs, calibration, &outcome, options)
    }
}
