//! Picks candidates one by one, each for what it adds to those before it.

use super::{Brief, Candidate};
use crate::base::parallel;
use crate::tune::estimate::{Assessment, Belief, CountsModel, Real, cholesky};
use crate::{Control, Error};

/// The worth of a frame, against that of a gate.
const FRAME_WORTH: f64 = 0.25;

/// R, such that tr(R Σ Rᵀ) is what a round should lower.
pub struct Interest(Option<Real>);

impl Interest {
    /// No unknown matters more than another.
    pub fn everything() -> Self {
        Self(None)
    }

    /// The gates' expected infidelities and the frames' variances, each as a share of today's.
    pub fn gates(model: &CountsModel, belief: &Belief, assessment: &Assessment) -> Self {
        let mut rows = Vec::new();
        for slopes in assessment.slopes() {
            let size = (&slopes * &belief.covariance).dot(&slopes).sqrt();
            rows.extend(slopes.row_iter().filter(|row| row.amax() > 0.0).map(|row| row / size));
        }
        for frequency in model.of_qubit.iter().map(|own| own.frequency) {
            let mut row = nalgebra::RowDVector::zeros(belief.mean.len());
            row[frequency] = (FRAME_WORTH / belief.covariance[(frequency, frequency)]).sqrt();
            rows.push(row);
        }
        Self(Some(Real::from_rows(&rows)))
    }
}

/// A third of the picks shrink the belief's volume, which lets later sequences be longer. The rest
/// serve the interest.
pub fn greedily(brief: &Brief, pool: &[Candidate], control: &Control) -> Result<Vec<usize>, Error> {
    let total: usize = brief.counts.iter().sum();
    let mut covariance = brief.prior.covariance.clone();
    let (mut chosen, mut is_taken) = (Vec::new(), vec![false; pool.len()]);
    for (interest, until) in [(None, total / 3), (brief.interest.0.as_ref(), total)] {
        let mut ranker = Ranker::new(brief.model, covariance, interest);
        // A gain seldom grows, so an old one serves as a bound until it comes out on top.
        let mut gains = parallel::map(pool.iter(), true, |_, candidate| ranker.gain(candidate));
        let mut is_fresh = vec![true; pool.len()];
        while chosen.len() < until {
            control.check()?;
            let open = (0..pool.len()).filter(|&candidate| !is_taken[candidate]);
            let Some(best) = open.max_by(|&a, &b| gains[a].total_cmp(&gains[b])) else {
                return Ok(chosen);
            };
            if std::mem::replace(&mut is_fresh[best], true) {
                ranker.take(&pool[best]);
                chosen.push(best);
                is_taken[best] = true;
                is_fresh.fill(false);
            } else {
                gains[best] = ranker.gain(&pool[best]);
            }
        }
        covariance = ranker.covariance;
    }
    Ok(chosen)
}

struct Ranker<'a> {
    model: &'a CountsModel,
    covariance: Real,
    interest: Option<&'a Real>,
    /// By site: Σ among its unknowns, and those rows of Σ Rᵀ.
    by_site: Vec<(Real, Option<Real>)>,
}

impl<'a> Ranker<'a> {
    fn new(model: &'a CountsModel, covariance: Real, interest: Option<&'a Real>) -> Self {
        let of_site = |columns: &Vec<usize>| {
            let rows = covariance.select_rows(columns);
            (rows.select_columns(columns), interest.map(|interest| rows * interest.transpose()))
        };
        Self { by_site: model.columns.iter().map(of_site).collect(), model, covariance, interest }
    }

    /// With A the information and S = 1 + A Σ Aᵀ: ln det S, or else tr(R Σ Aᵀ S⁻¹ A Σ Rᵀ).
    fn gain(&self, candidate: &Candidate) -> f64 {
        let (own, wanted) = &self.by_site[candidate.sequence.site];
        let root = cholesky(innovation(&candidate.information, own));
        let gain = match wanted {
            None => root.ln_determinant(),
            Some(wanted) => {
                let reach = &candidate.information * wanted;
                root.solve(&(&reach * reach.transpose())).trace()
            }
        };
        if gain.is_finite() { gain * candidate.trust } else { 0.0 }
    }

    /// Σ becomes Σ − Σ Aᵀ S⁻¹ A Σ.
    fn take(&mut self, candidate: &Candidate) {
        let site = candidate.sequence.site;
        let root = cholesky(innovation(&candidate.information, &self.by_site[site].0));
        let reach = &candidate.information * self.covariance.select_rows(&self.model.columns[site]);
        let solved = root.solve(&reach);
        self.covariance -= reach.transpose() * &solved;
        let solved_wanted = self.interest.map(|interest| &solved * interest.transpose());
        for ((own, wanted), columns) in self.by_site.iter_mut().zip(&self.model.columns) {
            let rows = reach.select_columns(columns).transpose();
            *own -= &rows * solved.select_columns(columns);
            if let Some((wanted, solved)) = wanted.as_mut().zip(solved_wanted.as_ref()) {
                *wanted -= rows * solved;
            }
        }
    }
}

fn innovation(information: &Real, covariance: &Real) -> Real {
    let outcomes = information.nrows();
    information * covariance * information.transpose() + Real::identity(outcomes, outcomes)
}
