//! What the mock does on `Run`: it plays each experiment, and draws counts from an imperfect readout.

use std::collections::BTreeMap;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use tonic::Status;

use super::{experiment, sequencer};
use crate::base::error::require;
use crate::base::parallel;
use crate::formats::lab::Flaws;
use crate::fronts::grpc::proto::{self, Experiment, ExperimentCounts, SampledPulse};
use crate::{Control, Device, Error, InputError, Limits};

/// By level, each digit's probability, where a lab file gives none.
const CONFUSION: [[f64; 3]; 3] = [[0.985, 0.014, 0.001], [0.04, 0.95, 0.01], [0.02, 0.07, 0.91]];
/// Shots are drawn one by one, and outcomes are listed in full.
const MOST_SHOTS: u64 = 1_000_000_000;
const MOST_MEASURED: usize = 6;

/// Plays nothing unless its AWGs accept all the experiments.
pub fn run(
    (truth, flaws): (&Device, &Flaws),
    experiments: &[Experiment],
    rng: &mut ChaCha8Rng,
    limits: &Limits,
    control: &Control,
) -> Result<Vec<ExperimentCounts>, Status> {
    let mut shots = 0_u64;
    for (index, experiment) in experiments.iter().enumerate() {
        let field = format!("experiments[{index}]");
        sequencer::load(truth, &experiment.waveforms, &field, None)?;
        shots = shots.saturating_add(experiment.shots);
        admit(truth, experiment, shots, &field).map_err(Error::from)?;
    }
    let chances = |experiment| chances(truth, flaws, experiment, limits, control);
    let chances = parallel::try_map(experiments.iter(), true, chances)?;
    let count = |(experiment, chances): (&Experiment, BTreeMap<String, f64>)| {
        control.check()?;
        Ok::<_, Error>(ExperimentCounts { counts: drawn(chances, experiment.shots, rng) })
    };
    Ok(experiments.iter().zip(chances).map(count).collect::<Result<_, _>>()?)
}

fn admit(
    truth: &Device,
    experiment: &Experiment,
    shots: u64,
    field: &str,
) -> Result<(), InputError> {
    let (measure, of_measure) = (&experiment.measure, format!("{field}.measure"));
    let why = format_args!("name from 1 to {MOST_MEASURED} modes, each once");
    let is_single = |(index, name): (usize, &String)| !measure[..index].contains(name);
    let is_list =
        (1..=MOST_MEASURED).contains(&measure.len()) && measure.iter().enumerate().all(is_single);
    require(is_list, &of_measure, why)?;
    measure.iter().try_for_each(|name| truth.find_mode(name, &of_measure).map(drop))?;
    let why = format_args!("give at least 1, and at most {MOST_SHOTS} in a call");
    require(experiment.shots > 0 && shots <= MOST_SHOTS, format_args!("{field}.shots"), why)
}

/// Each outcome's probability.
fn chances(
    truth: &Device,
    flaws: &Flaws,
    experiment: &Experiment,
    limits: &Limits,
    control: &Control,
) -> Result<BTreeMap<String, f64>, Error> {
    let mut waveforms = experiment.waveforms.clone();
    for waveform in &mut waveforms {
        let Some(compression) = flaws.compression.get(&waveform.channel) else { continue };
        let gains: Vec<_> =
            sequencer::samples(waveform).map(|z| 1.0 - compression * z.norm_sqr()).collect();
        for part in [&mut waveform.i, &mut waveform.q] {
            part.iter_mut().zip(&gains).for_each(|(value, gain)| *value *= gain);
        }
    }
    let length =
        |waveform: &proto::Waveform| 1e9 * waveform.i.len() as f64 / waveform.sample_rate_hz;
    let duration = waveforms.iter().map(length).fold(0.0, f64::max);
    let measured = || truth.modes.iter().filter(|mode| experiment.measure.contains(&mode.name));
    // The true device has the levels that its file gives it.
    let levels = measured().map(|mode| (mode.name.clone(), mode.levels as u32)).collect();
    let model =
        proto::Model { modes: experiment.measure.clone(), levels, ..proto::Model::default() };
    let pulse = SampledPulse { waveforms, model: Some(model), ..SampledPulse::default() };
    let read = experiment::play(truth, &pulse, &BTreeMap::new(), limits, control)?;

    let mut chances = BTreeMap::new();
    for state in &read.states {
        let mut outcomes = vec![(String::new(), state.population)];
        for name in &experiment.measure {
            let level =
                read.modes.iter().position(|mode| mode == name).map_or(0, |k| state.levels[k]);
            let row = readout(truth, flaws, name, level as usize, duration);
            let longer = |(digits, chance): &(String, f64)| -> Vec<_> {
                row.iter()
                    .enumerate()
                    .map(|(digit, p)| (format!("{digits}{digit}"), chance * p))
                    .collect()
            };
            outcomes = outcomes.iter().flat_map(longer).collect();
        }
        outcomes
            .into_iter()
            .for_each(|(digits, chance)| *chances.entry(digits).or_default() += chance);
    }
    Ok(chances)
}

/// Each digit's probability for a mode in `level`, which has depolarised for `duration`.
fn readout(truth: &Device, flaws: &Flaws, name: &str, level: usize, duration: f64) -> Vec<f64> {
    let own = flaws.readout.get(name).cloned().unwrap_or_default();
    let rows: Vec<Vec<f64>> = own.confusion.map_or(CONFUSION.map(Vec::from).into(), |rows| {
        rows.iter().map(|row| row.iter().map(|chance| chance.0).collect()).collect()
    });
    let stated = truth
        .modes
        .iter()
        .filter(|mode| mode.name == name)
        .flat_map(|m| m.t1.into_iter().chain(m.t2));
    let shortest = stated.map(|time| time.value()).fold(f64::INFINITY, f64::min);
    let kept = (-duration / own.coherence.map_or(shortest, |time| time.value())).exp();
    let row = rows[level.min(rows.len() - 1)].iter().enumerate();
    row.map(|(digit, chance)| {
        kept * chance + (1.0 - kept) * (rows[0][digit] + rows[1][digit]) / 2.0
    })
    .collect()
}

fn drawn(
    chances: BTreeMap<String, f64>,
    shots: u64,
    rng: &mut ChaCha8Rng,
) -> BTreeMap<String, u64> {
    let mut total = 0.0;
    let edges: Vec<_> = chances
        .values()
        .map(|chance| {
            total += chance;
            total
        })
        .collect();
    let mut counts = vec![0; edges.len()];
    for _ in 0..shots {
        let drawn = total * rng.random::<f64>();
        counts[edges.partition_point(|&edge| edge <= drawn).min(edges.len() - 1)] += 1;
    }
    chances.into_keys().zip(counts).filter(|(_, count)| *count > 0).collect()
}
