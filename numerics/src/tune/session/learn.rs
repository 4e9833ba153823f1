//! From a round's counts to a new belief, whether or not the device has kept still.

use super::Session;
use crate::Error;
use crate::base::parallel;
use crate::tune::estimate::{Belief, Fit, Observation, Qubit, Snapshot, fit};
use crate::tune::probe::angle;
use crate::tune::{Learnt, Purpose, Round, TuningWarning};

/// Earlier counts weigh this much less in each round, as they were fitted about an earlier mean.
const FADING: f64 = 1.3;
/// The share of its first spread by which an unknown may have moved unannounced.
const SLIP: f64 = 0.02;
/// In −2 ln of their odds, how much better a device that moved must explain the counts.
const EVIDENCE: f64 = 6.0;
/// Probabilities that are further off than this, beyond the shot noise, are not fitted at all.
const MOST_MISFIT: f64 = 0.06;

impl Session<'_> {
    /// Whether the counts could be fitted. If not, nearly everything is forgotten.
    pub(super) fn learn(&mut self, data: &[Observation], round: &mut Round) -> Result<bool, Error> {
        let (model, control) = (&self.setup.model, self.control);
        let mut prior = self.forgetful.take().unwrap_or_else(|| self.belief.clone());
        if round.purpose == Purpose::Tune {
            prior = prior.faded(FADING);
        }
        let is_first = matches!(round.purpose, Purpose::Survey | Purpose::Measure);
        let attempt = |prior: &Belief, search| fit(model, prior, data, search, control);
        let better =
            |old: Fit, new: Fit| if new.surprise + EVIDENCE < old.surprise { new } else { old };
        let (still, slipped) = parallel::join(
            || attempt(&prior, is_first),
            || attempt(&prior.loosened(model, SLIP), false),
        );
        let mut best = better(still?, slipped?);
        for share in [0.15, 1.0] {
            if best.is_strained {
                best = better(best, attempt(&prior.loosened(model, share), true)?);
            }
        }

        let snapshot = Snapshot::new(model, &best.belief.mean, false);
        for seen in data {
            let fitted = snapshot.probabilities(&seen.sequence);
            round.points.extend(fitted.iter().copied().zip(seen.shares.iter().copied()));
        }
        round.dispersion = best.dispersion;
        if best.is_strained && best.misfit > MOST_MISFIT || !best.dispersion.is_finite() {
            round.warnings.push(TuningWarning::Misfit { round: round.number });
            self.belief = prior.loosened(model, 1.0);
            return Ok(false);
        }
        self.belief = best.belief;
        if best.is_strained && best.misfit > MOST_MISFIT / 2.0 {
            if round.number == round.of {
                self.outcome.doubts.push(
                    "the last counts fit fixed gates poorly, as under a drift; tune again".into(),
                );
            }
            // Such a fit cannot say where a qubit is.
            return Ok(true);
        }

        for (qubit, shift) in self.watch.moves(model, &self.belief) {
            let (qubit, khz) = (model.qubits[qubit].name.clone(), 1e6 * shift);
            let drift = TuningWarning::Drift { qubit, khz, round: round.number };
            if round.purpose == Purpose::Check {
                self.outcome.doubts.push(format!("{drift}, after the last correction; tune again"));
            }
            round.warnings.push(drift);
            self.best.clear();
            self.tracks.iter_mut().for_each(|track| track.last = None);
        }
        Ok(true)
    }

    /// By qubit: the believed frequency and anharmonicity.
    pub(super) fn ladders(&self) -> Vec<[f64; 2]> {
        let (model, x) = (&self.setup.model, &self.belief.mean);
        let ladder = |qubit| {
            let [lower, upper] = [0, 1].map(|level| model.transition(qubit, level, x));
            [lower, upper - lower]
        };
        (0..model.qubits.len()).map(ladder).collect()
    }

    pub(super) fn learnt(&self) -> Result<Vec<Learnt>, Error> {
        let (model, belief) = (&self.setup.model, &self.belief);
        let learn = |(index, qubit): (usize, &Qubit)| {
            let own = &model.of_qubit[index];
            let change = |unknown: usize, calibrated: f64| {
                let (value, deviation) = belief.of(model, unknown);
                (value - calibrated, deviation)
            };
            let pulse = model.probe(index, 0).expect("every qubit has a probe");
            let mut probe = self.setup.pulses()[pulse].clone();
            probe.match_ladders(&self.ladders(), self.control)?;
            let played = model.actions[pulse].unitary(&model.unknowns, &belief.mean);
            Ok(Learnt {
                name: qubit.name.clone(),
                detuning: change(own.frequency, qubit.frequency),
                anharmonicity_change: model
                    .probe(index, 1)
                    .map(|_| change(own.anharmonicity, qubit.anharmonicity)),
                channel: probe.twin.channels[0].name.clone(),
                gain: angle(&played, 1) / angle(&probe.block(&[0], self.control)?, 1),
                confusion: model.confusion(index, &belief.mean),
            })
        };
        model.qubits.iter().enumerate().map(learn).collect()
    }
}
