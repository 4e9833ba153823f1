//! The rounds of a tuning.

mod choose;
mod correct;
mod learn;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::design::{Recipe, Reference};
use super::drift::Watch;
use super::estimate::{Assessment, Belief, IdealGate, Observation, PulseTrain, Reading};
use super::gate::TunableGate;
use super::{Figure, Lab, Purpose, Round, Setting, Setup, TunedGate, TuningOutcome};
use super::{counts, render};
use crate::{Control, Error};

/// After this many rounds in a row that fit nothing, further shots would be wasted.
const MOST_MISFITS: usize = 3;

const MISFIT: &str = "the counts fit no fixed set of gates: a qubit drifts or jumps from one \
                      experiment to the next, or the lab does not play the waveforms as given";

/// Why the rounds end early.
enum Halt {
    Stopped(String),
    Failed(Error),
}

impl From<String> for Halt {
    fn from(why: String) -> Self {
        Self::Stopped(why)
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

struct Session<'a> {
    setup: Setup,
    control: &'a Control,
    belief: Belief,
    /// What the next fit starts from, where that is less than what is believed.
    forgetful: Option<Belief>,
    recipes: Vec<Recipe>,
    watch: Watch,
    tracks: Vec<Track>,
    /// By qubit, whether its frame has been corrected.
    reframed: Vec<bool>,
    /// Whether the twins have the strengths that the probes show.
    amplified: bool,
    /// The gates as they were when they measured best together.
    best: Vec<(Setting, Reading)>,
    misfits: usize,
    outcome: TuningOutcome,
}

/// A gate's history.
struct Track {
    given: Setting,
    before: Option<Figure>,
    /// As it was last measured.
    last: Option<Figure>,
    /// Whether its samples or its Z phases have been corrected.
    corrected: bool,
    /// The share of its error that a correction takes out.
    gain: f64,
}

/// The same `seed` and counts always give the same experiments, which is how a tuning resumes.
///
/// # Errors
///
/// Only [`Error::Cancelled`]. A lab that fails, and an interrupt, end in [`TuningOutcome::stopped`].
pub fn tune(
    setup: Setup,
    seed: u64,
    lab: &mut dyn Lab,
    control: &Control,
) -> Result<TuningOutcome, Error> {
    let track = |gate: &TunableGate| Track {
        given: gate.setting(),
        before: None,
        last: None,
        corrected: false,
        gain: 1.0,
    };
    let mut session = Session {
        belief: Belief::new(&setup.model),
        forgetful: None,
        recipes: Vec::new(),
        watch: Watch::new(&setup.model),
        tracks: setup.gates.iter().map(track).collect(),
        reframed: vec![false; setup.model.qubits.len()],
        amplified: false,
        best: Vec::new(),
        misfits: 0,
        outcome: TuningOutcome::default(),
        setup,
        control: &control.with_grace(),
    };
    let mut rounds = 0..session.setup.schedule.rounds.len();
    match rounds.try_for_each(|round| session.round(round, seed, lab)) {
        Ok(()) => {}
        Err(Halt::Stopped(why)) => session.outcome.stopped = Some(why),
        Err(Halt::Failed(Error::Cancelled)) if control.check().is_ok() => {
            session.outcome.stopped = Some(interruption(control));
        }
        Err(Halt::Failed(error)) => return Err(error),
    }
    session.control = control;
    session.conclude()
}

/// Why an interrupted tuning stopped.
pub fn interruption(control: &Control) -> String {
    if control.is_overdue() { "its time limit passed" } else { "interrupted" }.into()
}

impl Session<'_> {
    fn round(&mut self, index: usize, seed: u64, lab: &mut dyn Lab) -> Result<(), Halt> {
        let rounds = self.setup.schedule.rounds.clone();
        let (purpose, next) = (rounds[index].0, rounds.get(index + 1).map(|round| round.0));
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(index as u64);
        self.outcome.shots += lab.wasted(index);
        let (references, played) = self.choose(index, &mut rng)?;
        let (model, pulses) = (&self.setup.model, self.setup.pulses());
        let render = |(sequence, shots): &(PulseTrain, u64)| {
            render::experiment(model, &pulses, sequence, *shots)
        };
        let experiments: Vec<_> = played.iter().map(render).collect();
        let (sequences, shots): (Vec<_>, Vec<u64>) = played.into_iter().unzip();

        let counts = lab.run(index, &experiments)?;
        let data = counts::observations(model, &sequences, &experiments, &counts)?;
        counts::require_contrast(model, &references, &data)?;
        lab.keep(index, &counts)?;
        self.outcome.shots += shots.iter().sum::<u64>();

        let mut round = Round {
            number: index + 1,
            of: rounds.len(),
            purpose,
            shots: self.outcome.shots,
            longest_ns: sequences.iter().map(|sequence| sequence.duration).fold(0.0, f64::max),
            figures: Vec::new(),
            dispersion: f64::NAN,
            points: Vec::new(),
            warnings: Vec::new(),
        };
        if purpose == Purpose::Survey {
            self.expect_readout(&references, &data);
        }
        let fits = self.learn(&data, &mut round)?;
        self.misfits = if fits { 0 } else { self.misfits + 1 };
        if fits && purpose != Purpose::Survey {
            round.figures = self.measure(purpose);
        }
        lab.report(&round);
        self.outcome.warnings.extend(round.warnings.iter().cloned());
        self.outcome.rounds.push(round);
        if self.misfits >= MOST_MISFITS || (!fits && next.is_none()) {
            return Err(Halt::Stopped(MISFIT.into()));
        }

        let changed = match (purpose, next) {
            (Purpose::Tune, _) if fits => self.correct().map(|()| true)?,
            (Purpose::Check, Some(_)) if fits => self.restore()?,
            _ => purpose != Purpose::Check,
        };
        if changed && next == Some(Purpose::Check) {
            self.forgetful = Some(self.belief.for_check(&self.setup.model));
        }
        Ok(())
    }

    fn expect_readout(&mut self, references: &[Reference], data: &[Observation]) {
        for (reference, seen) in references.iter().zip(data) {
            if let Reference::Level { qubit, level } = *reference {
                let shares = counts::marginal(&self.setup.model, seen, qubit);
                self.setup.model.expect_readout(
                    qubit,
                    level,
                    shares.map(|share| share * seen.shots),
                );
            }
        }
    }

    fn goals(&self) -> Vec<IdealGate> {
        self.setup.gates.iter().map(|gate| gate.goal.clone()).collect()
    }

    fn assess(&self) -> Assessment<'_> {
        Assessment::new(&self.setup.model, &self.belief, self.goals())
    }

    /// Takes note of the gates as they have just been played.
    fn measure(&mut self, purpose: Purpose) -> Vec<Figure> {
        let readings = self.assess().readings();
        let settings: Vec<_> = self.setup.gates.iter().map(|gate| gate.setting()).collect();
        for ((track, setting), reading) in self.tracks.iter_mut().zip(&settings).zip(&readings) {
            let now = reading.figure;
            if *setting == track.given && (purpose != Purpose::Check || track.before.is_none()) {
                track.before = Some(now);
            }
            // A step that made things worse was too long for the twin.
            let is_worse = |last: Figure| {
                now.infidelity > last.infidelity + 3.0 * (now.uncertainty + last.uncertainty)
            };
            let factor = if track.last.replace(now).is_some_and(is_worse) { 0.5 } else { 1.5 };
            track.gain = (track.gain * factor).clamp(0.25, 1.0);
        }
        let bound = |reading: &Reading| reading.figure.infidelity + reading.figure.uncertainty;
        let best: f64 = self.best.iter().map(|(_, reading)| bound(reading)).sum();
        let figures = readings.iter().map(|reading| reading.figure).collect();
        if self.best.is_empty()
            || purpose == Purpose::Check
            || readings.iter().map(bound).sum::<f64>() < best
        {
            self.best = settings.into_iter().zip(readings).collect();
        }
        figures
    }

    fn conclude(mut self) -> Result<TuningOutcome, Error> {
        self.outcome.qubits = self.learnt()?;
        // A frame that the counts still agree with stands for its qubit, so that there is one figure.
        for (gate, (setting, _)) in self.setup.gates.iter().zip(&self.best) {
            for (&qubit, frame) in gate.pulse.qubits.iter().zip(&setting.frames) {
                let (detuning, deviation) = &mut self.outcome.qubits[qubit].detuning;
                let stated = frame - self.setup.model.qubits[qubit].frequency;
                if (stated - *detuning).abs() < 3.0 * *deviation {
                    *detuning = stated;
                }
            }
        }
        let gate = |(track, (tuned, reading)): (Track, (Setting, Reading))| TunedGate {
            before: track.before.filter(|_| tuned != track.given).unwrap_or(reading.figure),
            given: track.given,
            after: reading.figure,
            leakage: reading.leakage,
            tuned,
        };
        self.outcome.gates = self.tracks.into_iter().zip(self.best).map(gate).collect();
        Ok(self.outcome)
    }
}
