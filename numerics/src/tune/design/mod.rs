//! Which sequences to play next: those that teach the most, among those that can be foreseen.
//!
//! A long sequence amplifies an error, but misleads the fit if its phase could be anywhere. So
//! each candidate is shortened until draws from the belief agree on its final state.

mod choice;
mod recipe;
mod references;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

pub use choice::Interest;
pub use recipe::Recipe;
pub use references::{Reference, references};

use super::estimate::{Belief, CountsModel, PulseTrain, Real, Snapshot, variance};
use crate::base::linalg::dot;
use crate::base::parallel;
use crate::{Control, Error};

/// The candidates for each sequence that is played.
const POOL: usize = 12;
/// One in this many of those that are played is short.
const SHORT: usize = 4;
const DRAWS: usize = 6;
/// The mean infidelity between the final states of the draws and that of the belief's mean.
const FORESEEABLE: f64 = 0.05;
/// The population that may leave the kept states.
const MOST_LOST: f64 = 1e-3;

/// What a round's sequences are chosen for.
pub struct Brief<'a> {
    pub model: &'a CountsModel,
    /// What is known, which limits the lengths.
    pub trusted: &'a Belief,
    /// What the fit will start from.
    pub prior: &'a Belief,
    pub interest: Interest,
    /// Without gates, only probes and waits are played.
    pub with_gates: bool,
    /// By site.
    pub counts: Vec<usize>,
    /// Of each sequence.
    pub shots: f64,
}

struct Candidate {
    recipe: Recipe,
    sequence: PulseTrain,
    /// The derivatives of its probabilities, in standard deviations of the shot noise.
    information: Real,
    /// From 0 to 1: the share of that information which a linear fit can be trusted with.
    trust: f64,
}

impl Brief<'_> {
    /// Half of the candidates are variations on the `earlier` choice.
    pub fn choose(
        &self,
        earlier: &[Recipe],
        rng: &mut ChaCha8Rng,
        control: &Control,
    ) -> Result<Vec<(Recipe, PulseTrain)>, Error> {
        let mut recipes = Vec::new();
        for (site, count) in self.counts.iter().enumerate() {
            let parents: Vec<_> = earlier.iter().filter(|recipe| recipe.site == site).collect();
            for index in 0..POOL * count {
                let fresh = Recipe::random(self.model, site, self.with_gates, rng);
                recipes.push(match parents.len() {
                    count if count == 0 || index % 2 == 0 => fresh,
                    count => parents[rng.random_range(0..count)].varied(fresh, rng),
                });
            }
        }
        let centre = Snapshot::new(self.model, &self.trusted.mean, true);
        let draws = self.trusted.draws(DRAWS, rng);
        let draws: Vec<_> = draws.iter().map(|x| Snapshot::new(self.model, x, false)).collect();
        let candidates = parallel::map(recipes.into_iter(), true, |_, recipe| {
            self.tried(recipe, &centre, &draws)
        });
        let candidates: Vec<_> = candidates.into_iter().flatten().collect();
        let picks = choice::greedily(self, &candidates, control)?.into_iter();
        let mut chosen: Vec<_> =
            picks.map(|k| (candidates[k].recipe.clone(), candidates[k].sequence.clone())).collect();

        // n repeats cannot tell a phase from one 2π/n away, and the best sequences are all about as
        // long. So the last picks give way to short forms of those before them.
        let count = if self.with_gates { chosen.len() / SHORT } else { 0 };
        for k in 0..count {
            let (last, mut recipe) = (chosen.len() - 1 - k, chosen[chosen.len() / 3 + k].0.clone());
            recipe.repeats = recipe.repeats.min([1, 2, 5][k % 3]);
            if let Some(short) = self.tried(recipe, &centre, &draws) {
                chosen[last] = (short.recipe, short.sequence);
            }
        }
        Ok(chosen)
    }

    fn tried(
        &self,
        mut recipe: Recipe,
        centre: &Snapshot,
        draws: &[Snapshot],
    ) -> Option<Candidate> {
        loop {
            let sequence = recipe.sequence(self.model, &self.trusted.mean);
            if sequence.duration <= self.model.sites[recipe.site].longest {
                let state = centre.state(&sequence);
                let kept = dot(&state, &state).re;
                let apart = |draw: &Snapshot| {
                    let other = draw.state(&sequence);
                    1.0 - dot(&state, &other).norm_sqr() / (kept * dot(&other, &other).re)
                };
                let spread = draws.iter().map(apart).sum::<f64>() / DRAWS as f64;
                if kept > 1.0 - MOST_LOST && (spread <= FORESEEABLE || recipe.repeats == 1) {
                    let (probabilities, mut information) = centre.linearised(&sequence);
                    let decay = centre.decay(&sequence);
                    for (mut row, p) in information.row_iter_mut().zip(&probabilities) {
                        // Near a probability of zero, the slope is as uncertain as the state.
                        row /= variance(p + spread.min(FORESEEABLE), self.shots, decay).sqrt();
                    }
                    let trust = (1.0 + spread / FORESEEABLE).recip();
                    return Some(Candidate { recipe, sequence, information, trust });
                }
            }
            if recipe.repeats == 1 {
                return None;
            }
            recipe.repeats = recipe.repeats * 2 / 3;
        }
    }
}
