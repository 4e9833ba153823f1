//! Whether what a lab returned can be counts of the experiments, from a readout that works.

use super::design::Reference;
use super::estimate::{CountsModel, OUTCOMES, Observation, PulseTrain, Vector};
use super::lab::{Counts, Experiment};

/// The least difference between the readouts of levels 0 and 1, as a total variation.
const LEAST_CONTRAST: f64 = 0.25;

/// A digit above 2 counts as 2.
pub fn observations(
    model: &CountsModel,
    sequences: &[PulseTrain],
    experiments: &[Experiment],
    counts: &[Counts],
) -> Result<Vec<Observation>, String> {
    if counts.len() != experiments.len() {
        let (got, asked) = (counts.len(), experiments.len());
        return Err(format!(
            "the lab returned counts for {got} experiments, and was given {asked}: return one set \
             of counts for each, in their order"
        ));
    }
    let observe = |index: usize| {
        let (sequence, Experiment { measure, shots, .. }) =
            (&sequences[index], &experiments[index]);
        let mut shares = Vector::zeros(model.sites[sequence.site].outcomes());
        for (key, &count) in &counts[index] {
            if key.len() != measure.len() || !key.bytes().all(|digit| digit.is_ascii_digit()) {
                return Err(format!(
                    "the counts of experiment {index} have the outcome {key:.40?}: write one digit \
                     for each measured mode ({}), such as \"{}\"",
                    measure.join(", "),
                    &"01"[2 - measure.len()..]
                ));
            }
            let digits = key.bytes().map(|digit| usize::from(digit - b'0').min(OUTCOMES - 1));
            shares[digits.fold(0, |outcome, digit| outcome * OUTCOMES + digit)] += count as f64;
        }
        if shares.sum() != *shots as f64 {
            return Err(format!(
                "the counts of experiment {index} add up to {}, and it asked for {shots} shots: \
                 return how often each outcome was read",
                shares.sum()
            ));
        }
        let shots = *shots as f64;
        Ok(Observation { sequence: sequence.clone(), shots, shares: shares / shots })
    };
    (0..experiments.len()).map(observe).collect()
}

/// The share of each digit that one qubit gave.
pub fn marginal(model: &CountsModel, seen: &Observation, qubit: usize) -> [f64; OUTCOMES] {
    let site = &model.sites[seen.sequence.site];
    let position = site.position(qubit).unwrap_or(0);
    let mut shares = [0.0; OUTCOMES];
    for (outcome, share) in seen.shares.iter().enumerate() {
        shares[site.digit(outcome, position)] += share;
    }
    shares
}

/// `data` starts with the references.
pub fn require_contrast(
    model: &CountsModel,
    references: &[Reference],
    data: &[Observation],
) -> Result<(), String> {
    for (qubit, name) in model.qubits.iter().map(|qubit| &qubit.name).enumerate() {
        let of = |level| references.iter().position(|&r| r == Reference::Level { qubit, level });
        let Some((ground, excited)) = of(0).zip(of(1)) else { continue };
        let contrast = |read: usize| {
            let [a, b] = [ground, excited].map(|index| marginal(model, &data[index], read));
            a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / 2.0
        };
        if contrast(qubit) >= LEAST_CONTRAST {
            continue;
        }
        let others = &model.sites[data[ground].sequence.site].qubits;
        let mend = match others.iter().find(|&&other| contrast(other) > 2.0 * LEAST_CONTRAST) {
            Some(&other) => format!(
                "That of {} does: give the digits in the order of `measure`",
                model.qubits[other].name
            ),
            None => "It is dead, or the drive is, or the calibration is far off: mend that".into(),
        };
        return Err(format!(
            "the readout of {name} does not tell level 1 from level 0: a π pulse changes only \
             {:.0} % of its counts. {mend}",
            100.0 * contrast(qubit)
        ));
    }
    Ok(())
}
