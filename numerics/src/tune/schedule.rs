//! How the shots are shared out among the rounds.

use super::estimate::Site;

/// The shares of the shots that go to the survey, and to each half of the check.
const SURVEY: f64 = 0.04;
const CHECK: f64 = 0.13;
/// Where shots are few, the survey has this share of the fewest that a tuning may have.
const LEAST_SURVEY: f64 = 0.18;
/// Each round of tuning has this many times the shots of the last: early ones only steer.
const GROWTH: f64 = 1.13;
const FEWEST_ROUNDS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Probes alone: the readout, the frequencies and the anharmonicities.
    Survey,
    /// The gates as they were given.
    Measure,
    /// The gates, which are then corrected.
    Tune,
    /// The final gates, on counts that no correction has seen.
    Check,
}

impl Purpose {
    pub fn name(self) -> &'static str {
        match self {
            Self::Survey => "survey",
            Self::Measure => "measure",
            Self::Tune => "tune",
            Self::Check => "check",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Schedule {
    pub shots: u64,
    /// Each with its share of the shots.
    pub rounds: Vec<(Purpose, f64)>,
}

impl Schedule {
    pub fn new(sites: &[Site], shots: u64) -> Self {
        let most = if sites.iter().any(|site| site.qubits.len() > 1) { 14 } else { 9 };
        let ample = (shots / fewest_shots(sites)).min(most) as usize;
        let weights: Vec<_> = (0..(FEWEST_ROUNDS + ample).min(most as usize))
            .map(|k| GROWTH.powi(k as i32))
            .collect();
        let survey = SURVEY.max(LEAST_SURVEY * fewest_shots(sites) as f64 / shots as f64);
        let share = (1.0 - survey - 2.0 * CHECK) / weights.iter().sum::<f64>();
        let tuning = weights.iter().enumerate().map(|(index, weight)| {
            (if index == 0 { Purpose::Measure } else { Purpose::Tune }, share * weight)
        });
        let rounds = [(Purpose::Survey, survey)].into_iter().chain(tuning);
        Self { shots, rounds: rounds.chain([(Purpose::Check, CHECK); 2]).collect() }
    }

    /// A round's part of what is left after `spent`.
    pub fn shots_of(&self, round: usize, spent: u64) -> u64 {
        let ahead: f64 = self.rounds[round..].iter().map(|(_, share)| share).sum();
        let left = self.shots.saturating_sub(spent);
        left.min((left as f64 * self.rounds[round].1 / ahead) as u64)
    }
}

/// Below this a round has too few counts to fit.
pub fn fewest_shots(sites: &[Site]) -> u64 {
    sites.iter().map(|site| if site.qubits.len() > 1 { 40_000 } else { 10_000 }).sum()
}

/// How many sequences a round chooses for a site. The first rounds have the most to find.
pub fn sequences(site: &Site, purpose: Purpose) -> usize {
    match (site.qubits.len(), purpose) {
        (1, Purpose::Tune) => 24,
        (1, _) => 36,
        (_, Purpose::Survey | Purpose::Tune) => 50,
        (_, Purpose::Check) => 72,
        (_, Purpose::Measure) => 110,
    }
}
