//! A round's sequences, and the shots of each.

use rand_chacha::ChaCha8Rng;

use super::{Halt, Session};
use crate::tune::design::{Brief, Interest, Reference, references};
use crate::tune::estimate::PulseTrain;
use crate::tune::{Purpose, Setup, schedule};

/// The references' share of a round's shots, and the fewest that each gets.
const REFERENCES: (f64, u64) = (0.1, 24);
const SURVEY_REFERENCES: f64 = 0.6;
const FEWEST_SHOTS: u64 = 12;

type Chosen = (Vec<Reference>, Vec<(PulseTrain, u64)>);

impl Session<'_> {
    /// The references, and every sequence with its shots, those of the references first.
    pub(super) fn choose(&mut self, round: usize, rng: &mut ChaCha8Rng) -> Result<Chosen, Halt> {
        let Setup { model, schedule, .. } = &self.setup;
        let (purpose, shots) =
            (schedule.rounds[round].0, schedule.shots_of(round, self.outcome.shots));
        let (references, fixed): (Vec<_>, Vec<_>) =
            references(model, &self.belief.mean, round).into_iter().unzip();
        let share = if purpose == Purpose::Survey { SURVEY_REFERENCES } else { REFERENCES.0 };
        let each = ((share * shots as f64) as u64 / fixed.len() as u64).max(REFERENCES.1);
        let left = shots.saturating_sub(each * fixed.len() as u64);

        let mut counts: Vec<_> =
            model.sites.iter().map(|site| schedule::sequences(site, purpose)).collect();
        let (wanted, affordable) = (counts.iter().sum::<usize>(), (left / FEWEST_SHOTS) as usize);
        counts.iter_mut().for_each(|count| *count = *count * affordable.min(wanted) / wanted);
        if counts.contains(&0) {
            return Err(Halt::Stopped("tries that gave no counts have used up the shots".into()));
        }
        let shots = left / counts.iter().sum::<usize>() as u64;
        let with_gates = purpose != Purpose::Survey;
        let interest = if with_gates {
            Interest::gates(model, &self.belief, &self.assess())
        } else {
            Interest::everything()
        };
        let (trusted, prior) = (&self.belief, self.forgetful.as_ref().unwrap_or(&self.belief));
        let brief =
            Brief { model, trusted, prior, interest, with_gates, counts, shots: shots as f64 };
        let chosen = brief.choose(&self.recipes, rng, self.control)?;

        let mut played: Vec<_> = fixed.into_iter().map(|sequence| (sequence, each)).collect();
        self.recipes.clear();
        for (recipe, sequence) in chosen {
            match played[references.len()..].iter_mut().find(|(earlier, _)| *earlier == sequence) {
                Some((_, sum)) => *sum += shots,
                None => played.push((sequence, shots)),
            }
            self.recipes.extend(with_gates.then_some(recipe));
        }
        Ok((references, played))
    }
}
