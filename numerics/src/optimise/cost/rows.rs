//! The derivatives of many rows at once: one backward pass for each scene serves every term.

use num_complex::Complex32;

use super::ensemble::Ensemble;
use crate::base::linalg::{Matrix, Rows, ZERO};
use crate::base::parallel;
use crate::optimise::variables::{Variables, Workspace};
use crate::propagate::{Overlap, Response};
use crate::signal::Samples;
use crate::{Control, Error};

/// The rows that a thread pulls back at a time.
const PIECE: usize = 16;

/// Gets each edge of the grid, from the last, with the probes there as lab states. It may add a
/// running cost's derivative to them, and says whether it has.
type Source<'a> = Box<dyn Fn(usize, &mut Matrix) -> bool + Send + 'a>;

/// What one scene's backward pass is to give.
struct Pass<'a> {
    /// The states Λ to integrate back. The first are Y itself.
    probes: Matrix,
    overlaps: Vec<Overlap>,
    sources: Vec<Source<'a>>,
}

enum Row {
    /// A scene, and a row of its pass.
    OfStates(usize, usize),
    /// A channel, and the derivative by its samples.
    OfSamples(usize, Samples),
}

pub struct Linearisation<'a> {
    ensemble: &'a Ensemble,
    passes: Vec<Pass<'a>>,
    rows: Vec<Row>,
    /// How the rows, from a first one on, move with each phase that is free.
    pub free: Vec<(usize, Vec<f64>)>,
}

impl<'a> Linearisation<'a> {
    pub fn new(ensemble: &'a Ensemble) -> Self {
        let probes = ensemble.scenes.iter().map(|scene| scene.states.clone());
        let passes =
            probes.map(|probes| Pass { probes, overlaps: Vec::new(), sources: Vec::new() });
        Self { ensemble, passes: passes.collect(), rows: Vec::new(), free: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.rows.len()
    }

    /// Adds probes that end as these gate states, and gives the index of the first.
    pub fn add_probes(&mut self, scene: usize, more: &Matrix) -> usize {
        let probes = &mut self.passes[scene].probes;
        let first = probes.ncols();
        probes.resize_horizontally_mut(first + more.ncols(), ZERO);
        probes.columns_mut(first, more.ncols()).copy_from(more);
        first
    }

    pub fn add_source(
        &mut self,
        scene: usize,
        source: impl Fn(usize, &mut Matrix) -> bool + Send + 'a,
    ) {
        self.passes[scene].sources.push(Box::new(source));
    }

    /// A row that changes by Σ Re(weight · Λ_probe† δY_input), from each (probe, input, weight).
    pub fn add_row(
        &mut self,
        scene: usize,
        parts: impl IntoIterator<Item = (usize, usize, Complex32)>,
    ) {
        let overlaps = &mut self.passes[scene].overlaps;
        let row = overlaps.last().map_or(0, |last| last.row + 1);
        let overlap = |(probe, state, weight)| Overlap { row, probe, state, weight };
        overlaps.extend(parts.into_iter().map(overlap));
        self.rows.push(Row::OfStates(scene, row));
    }

    pub fn add_row_of_samples(&mut self, channel: usize, by_samples: Samples) {
        self.rows.push(Row::OfSamples(channel, by_samples));
    }

    /// Each row's derivative by x.
    pub fn derivatives(self, variables: &Variables, control: &Control) -> Result<Rows, Error> {
        let Ensemble { scenes, samplings, grid, .. } = self.ensemble;
        let responses =
            parallel::try_map(scenes.iter().zip(self.passes), true, |(scene, pass)| {
                if pass.overlaps.is_empty() {
                    return Ok(None);
                }
                let probes = (scene.to_lab(pass.probes, control)?, scene.states.ncols());
                let source = &mut |edge, probes: &mut Matrix| {
                    pass.sources.iter().filter(|source| source(edge, probes)).count() > 0
                };
                let sweep = scene.last_sweep(&variables.playing);
                Response::new(sweep, probes, &pass.overlaps, source, control).map(Some)
            })?;

        let (mut rows, ranges) =
            (Rows::zeros(self.rows.len(), variables.len()), variables.ranges());
        let mut pairs: Vec<_> = self.rows.iter().zip(rows.iter_mut()).collect();
        parallel::map(pairs.chunks_mut(PIECE), true, |_, pairs| {
            let (mut nodes, mut work) = (vec![[ZERO; 3]; grid.steps], Workspace::default());
            for (index, (channel, range)) in ranges.iter().enumerate() {
                let shape = variables.shape(*channel);
                let mut by_samples = vec![ZERO; shape.count()];
                for (row, by_x) in pairs.iter_mut() {
                    match row {
                        Row::OfStates(scene, row) => {
                            let response = responses[*scene].as_ref().expect("it has rows");
                            response.by_envelope(*row, index, &mut nodes);
                            by_samples.fill(ZERO);
                            samplings[*channel].pull_back(&nodes, &mut by_samples);
                        }
                        Row::OfSamples(own, slope) if own == channel => {
                            by_samples.clone_from(slope)
                        }
                        Row::OfSamples(..) => continue,
                    }
                    shape.pull_back(&by_samples, &mut by_x[range.clone()], &mut work);
                }
            }
        });
        Ok(rows)
    }
}
