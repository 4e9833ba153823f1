//! The cost of a layer: Σ w_g ‖L_g‖² + Σ w_gh ‖K_gh‖², on one scene for each cluster.

use std::rc::Rc;

use super::expansion::{Cluster, Expansion, Parts, mean_square};
use crate::base::linalg::{Matrix, ZERO};
use crate::optimise::cost::{Ensemble, Evaluation, Reading, Slope, Term};
use crate::{Control, Error};

pub struct ContextError {
    pub expansion: Rc<Expansion>,
    /// By tile.
    pub weights: Vec<f64>,
    /// The share of a K that counts for each of its tiles.
    pub share: f64,
}

/// Y − F of a cluster, as the fine model would have it.
pub fn residual(ensemble: &Ensemble, cluster: usize) -> Matrix {
    let scene = &ensemble.scenes[cluster];
    &scene.states - &*scene.target
}

impl ContextError {
    fn joint_weight(&self, pair: &Cluster) -> f64 {
        pair.sides.iter().map(|side| self.share * self.weights[side.tile]).sum()
    }
}

impl Term for ContextError {
    fn measure(&self, at: &mut Evaluation, _: &Control) -> Result<Reading, Error> {
        let parts = self.expansion.parts(|cluster| residual(&at.ensemble, cluster));
        let local =
            parts.local.iter().zip(&self.weights).map(|(part, weight)| weight * mean_square(part));
        let joint = (parts.joint.iter().zip(&self.expansion.clusters))
            .filter_map(|(part, pair)| Some(self.joint_weight(pair) * mean_square(part.as_ref()?)));
        Ok(Reading { cost: local.chain(joint).sum(), value: parts.total(), goal: None })
    }

    fn differentiate(
        &self,
        at: &Evaluation,
        weight: f64,
        slope: &mut Slope,
        _: &Control,
    ) -> Result<(), Error> {
        let Parts { local, joint } =
            self.expansion.parts(|cluster| residual(&at.ensemble, cluster));
        for (index, (cluster, joint)) in self.expansion.clusters.iter().zip(joint).enumerate() {
            let mut end = match joint {
                Some(part) => part.scale(weight * self.joint_weight(cluster)),
                None => at.ensemble.scenes[index].states.map(|_| ZERO),
            };
            for side in &cluster.sides {
                side.embed(
                    &local[side.tile],
                    weight * cluster.count * self.weights[side.tile],
                    &mut end,
                );
            }
            slope.by_states[index].end = Some(end);
        }
        Ok(())
    }
}
