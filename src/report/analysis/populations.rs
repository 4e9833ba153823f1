//! Good and forbidden population over time.

use serde::Serialize;

use super::curve::Curve;
use super::replay::Replay;
use crate::Error;
use crate::base::linalg::Matrix;
use crate::simulate::Envelopes;

const MOMENTS: usize = 100;

/// Against the time in ns, at verification's truncation.
#[derive(Default, Serialize)]
pub struct Populations {
    /// |⟨F_i|Y_i(t)⟩|² in the gate's frame: the smallest over the inputs, and their mean.
    pub good: Curve,
    pub mean_good: Curve,
    /// The largest over the inputs and since the last point. None where no level is forbidden.
    pub forbidden: Option<Curve>,
}

/// Also gives the run's final states.
pub fn follow(replay: &Replay, played: &Envelopes) -> Result<(Populations, Matrix), Error> {
    let mut run =
        replay.start(replay.problem.hardware.clone(), replay.plan.verification, played)?;
    let outputs = run.system.space().import(&replay.space, &replay.outputs);
    let mut populations = Populations {
        forbidden: run.system.hamiltonian.forbidden.contains(&true).then(Curve::default),
        ..Populations::default()
    };
    let (steps, moments) = (played.grid.steps, MOMENTS.min(played.grid.steps));
    for step in (0..=moments).map(|moment| moment * steps / moments) {
        let (peak, time) = (run.advance(step)?, played.grid.time(step, 0.0));
        let states = run.states()?;
        let pairs = outputs.column_iter().zip(states.column_iter());
        let good: Vec<_> = pairs.map(|(f, y)| f.dotc(&y).norm_sqr().min(1.0)).collect();
        populations.good.push(time, good.iter().copied().fold(1.0, f64::min));
        populations.mean_good.push(time, good.iter().sum::<f64>() / good.len() as f64);
        if let Some(forbidden) = populations.forbidden.as_mut().filter(|_| step > 0) {
            forbidden.push(time, peak.min(1.0));
        }
    }
    Ok((populations, replay.finish(run)?))
}
