//! The Jacobian J of the residual r, whose squares sum to the cost, by the variables.
//!
//! The residual is far shorter than x, so a step is solved for in its space: δx = −Jᵀ(JJᵀ + ν)⁻¹ r.

use super::objective::Objective;
use super::scenario::{Allowance, Conditions, REMEMBERED};
use super::shape::Workspace;
use super::variables::Variables;
use crate::base::linalg::{Rows, Symmetric, ZERO, dot};
use crate::base::parallel::{self, try_map};
use crate::propagate::Response;
use crate::{Control, Error};

/// The rows up to which every leaking state gets a probe.
const ROOMY: usize = 260;
/// The rows, and the entries, beyond which the residual is too long.
const MAX_ROWS: usize = 1100;
const MAX_ENTRIES: usize = 6 << 20;
/// The rows that the penalty on forbidden levels may have, over all scenarios and at least in each.
const STRETCHES: [usize; 2] = [16, 4];
/// The rows that a thread pulls back at a time.
const PIECE: usize = 16;
/// The products in J Jᵀ that take as long as one amplitude's step in a gradient.
const PRODUCTS: usize = 800;
/// How much more a free phase can do than any variable.
const FREE: f64 = 100.0;

pub struct Jacobian {
    /// By scenario. The rows of the penalty on the band follow theirs.
    conditions: Vec<Conditions>,
    pub rows: Rows,
    /// J Jᵀ, with the free phases as further variables that cost next to nothing.
    pub gram: Symmetric,
}

impl Jacobian {
    /// What each scenario may have, and the effort in gradients; none if the residual is too long.
    pub fn allowance(objective: &Objective, variables: &Variables) -> Option<(Allowance, usize)> {
        let (count, model) = (objective.scenarios.len(), &objective.scenarios[0].model);
        let (dimension, states) = model.target.inputs.shape();
        let exposed = model.system.hamiltonian.forbidden.contains(&true);
        let stretches = if exposed { (STRETCHES[0] / count).max(STRETCHES[1]) } else { 0 };
        let rows = |probes| count * Conditions::count(states, Allowance { probes, stretches });
        let fewest = dimension.min(2 * states);

        let probes = (fewest..=dimension).rfind(|&probes| rows(probes) <= ROOMY).unwrap_or(fewest);
        let entries = rows(probes) * variables.len().max(objective.grid.steps);
        (rows(probes) <= MAX_ROWS && entries <= MAX_ENTRIES).then(|| {
            let products = rows(probes) * rows(probes) * variables.len();
            let effort = 2 + probes / states + products / (PRODUCTS * objective.work());
            (Allowance { probes, stretches }, effort)
        })
    }

    /// Whether there is a Jacobian, and its probes show most of the leakage.
    pub fn is_thorough(objective: &Objective, variables: &Variables) -> bool {
        let (dimension, states) = objective.scenarios[0].model.target.inputs.shape();
        Self::allowance(objective, variables).is_some_and(|(Allowance { probes, .. }, _)| {
            probes == dimension || 2 * probes.min((REMEMBERED + 1) * states) >= dimension
        })
    }

    /// At the samples last evaluated.
    pub fn new(
        objective: &mut Objective,
        variables: &Variables,
        allowance: Allowance,
        control: &Control,
    ) -> Result<Self, Error> {
        let penalty = objective.penalty();
        let conditions: Vec<_> =
            objective.scenarios.iter_mut().map(|s| s.conditions(allowance, penalty)).collect();
        let responses = try_map(objective.scenarios.iter().zip(&conditions), true, |(s, own)| {
            s.respond(own, penalty, &variables.playing, control)
        })?;
        let mut rows = by_variables(&responses, objective.spills.len(), objective, variables);
        let first = responses.iter().map(Response::rows).sum();
        let ranges = variables.ranges();
        for ((channel, spill), row) in
            objective.spills.iter().enumerate().zip(rows.iter_mut().skip(first))
        {
            if let Some((_, range)) = ranges.iter().find(|(playing, _)| *playing == channel) {
                let work = &mut Workspace::default();
                variables.shape(channel).pull_back(&spill.slope, &mut row[range.clone()], work);
            }
        }
        let gram = rows.gram(control)?;
        let mut jacobian = Self { conditions, rows, gram };
        jacobian.free_the_phases(objective);
        Ok(jacobian)
    }

    /// The rows' values at the samples last evaluated.
    pub fn residual(&self, objective: &Objective) -> Vec<f64> {
        let scenarios = objective.scenarios.iter().zip(&self.conditions);
        let own = scenarios.flat_map(|(scenario, own)| scenario.residual(own, objective.penalty()));
        own.chain(objective.spills.iter().map(|spill| spill.residual)).collect()
    }

    /// Each scenario has a global phase of its own, and all share the virtual Z phases.
    fn free_the_phases(&mut self, objective: &Objective) {
        let weight = FREE * self.gram.largest_diagonal();
        let mut free = |first: usize, change: &[f64]| {
            let size = dot(change, change).max(f64::EPSILON);
            self.gram.add_outer(weight / size, first, change);
        };
        let scenarios = || objective.scenarios.iter().zip(&self.conditions);
        let space = objective.scenarios[0].model.system.space();
        let mut first = 0;
        for (scenario, own) in scenarios() {
            let change = scenario.turning(own, &vec![1.0; space.dimension()]);
            free(first, &change);
            first += change.len();
        }
        for (mode, _) in objective.free_z_modes.iter().enumerate().filter(|(_, free)| **free) {
            let levels: Vec<_> =
                (0..space.dimension()).map(|row| space.level(row, mode) as f64).collect();
            let changes = scenarios().flat_map(|(scenario, own)| scenario.turning(own, &levels));
            free(0, &changes.collect::<Vec<_>>());
        }
    }
}

/// The rows of `responses`, pulled back through playback and the shapes, and `more` rows of zeros.
pub fn by_variables(
    responses: &[Response],
    more: usize,
    objective: &Objective,
    variables: &Variables,
) -> Rows {
    let sources = responses.iter().flat_map(|own| (0..own.rows()).map(move |row| (own, row)));
    let mut rows = Rows::zeros(sources.clone().count() + more, variables.len());
    let mut pairs: Vec<_> = sources.zip(rows.iter_mut()).collect();
    let ranges = variables.ranges();
    parallel::map(pairs.chunks_mut(PIECE), true, |_, pairs| {
        let (mut nodes, mut work) = (vec![[ZERO; 3]; objective.grid.steps], Workspace::default());
        for (index, (channel, range)) in ranges.iter().enumerate() {
            let shape = variables.shape(*channel);
            let mut by_samples = vec![ZERO; shape.count()];
            for ((response, row), by_x) in pairs.iter_mut() {
                response.by_envelope(*row, index, &mut nodes);
                by_samples.fill(ZERO);
                objective.samplings[*channel].pull_back(&nodes, &mut by_samples);
                shape.pull_back(&by_samples, &mut by_x[range.clone()], &mut work);
            }
        }
    });
    rows
}
