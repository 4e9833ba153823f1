//! The Jacobian J of the residual r, whose squares sum to the cost's least-squares terms.

use super::Cost;
use super::rows::Linearisation;
use super::term::{Evaluation, Residual};
use crate::base::linalg::{Rows, Symmetric, dot};
use crate::{Control, Error};

/// The rows, and the entries, beyond which the residual is too long.
const MAX_ROWS: usize = 1100;
const MAX_ENTRIES: usize = 6 << 20;
/// The products in J Jᵀ that take as long as one amplitude's step in a gradient.
const PRODUCTS: usize = 800;
/// How much more a free phase can do than any variable.
const FREE: f64 = 100.0;

pub struct Jacobian {
    /// By term.
    residuals: Vec<Residual>,
    pub rows: Rows,
    /// How the rows, from a first one on, move with each phase that is free.
    pub free: Vec<(usize, Vec<f64>)>,
    /// J Jᵀ, with the free phases as further variables that cost next to nothing.
    pub gram: Symmetric,
}

impl Jacobian {
    /// In gradients; none if the residual is too long.
    pub fn effort(Cost { terms, at, .. }: &Cost) -> Option<usize> {
        let (ensemble, columns) = (&at.ensemble, at.variables.len());
        let rows: usize = terms.iter().map(|(term, _)| term.rows(at)).sum();
        // Each n̄ probes cost about a gradient, and give 2 n̄² rows.
        let passes = rows / (2 * ensemble.scenes.len() * ensemble.scenes[0].target.ncols().pow(2));
        let fits = rows <= MAX_ROWS && rows * columns.max(ensemble.grid.steps) <= MAX_ENTRIES;
        fits.then(|| 2 + passes.max(1) + rows * rows * columns / (PRODUCTS * ensemble.work()))
    }

    /// At the cost's last evaluation.
    pub fn new(Cost { terms, at, .. }: &Cost, control: &Control) -> Result<Self, Error> {
        let mut all = Linearisation::new(&at.ensemble);
        let residuals = terms.iter().map(|(term, w)| term.linearise(at, *w, &mut all)).collect();
        let free = std::mem::take(&mut all.free);
        let rows = all.derivatives(&at.variables, control)?;
        let mut gram = rows.gram(control)?;
        let weight = FREE * gram.largest_diagonal();
        for (first, change) in &free {
            gram.add_outer(weight / dot(change, change).max(f64::EPSILON), *first, change);
        }
        Ok(Self { residuals, rows, free, gram })
    }

    pub fn residual(&self, at: &Evaluation) -> Vec<f64> {
        self.residuals.iter().flat_map(|residual| residual(at)).collect()
    }
}
