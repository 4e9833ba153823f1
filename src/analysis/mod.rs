//! What a pulse does beyond its verdict: the numbers that the report plots.

mod budget;
mod convergence;
mod curve;
mod gate;
mod plan;
mod populations;
mod replay;
mod sensitivity;
mod signals;
mod spectrum;

pub use budget::{Budget, Rung};
pub use convergence::Descent;
pub use curve::Curve;
pub use gate::GateBlock;
pub use populations::Populations;
pub use sensitivity::Sensitivity;
pub use signals::Signal;
pub use spectrum::Spectrum;

use serde::Serialize;

use crate::compile::Compiled;
use crate::model::{System, Truncation, with_bare_frequencies};
use crate::{Control, Error};
use replay::Replay;
use sensitivity::Drift;

#[derive(Serialize)]
pub struct Analysis {
    pub method: Method,
    pub convergence: Vec<Descent>,
    pub signals: Vec<Signal>,
    pub spectra: Vec<Spectrum>,
    pub populations: Populations,
    pub gate: GateBlock,
    /// Against a shift of the modes' frequencies, in GHz.
    pub detuning: Sensitivity,
    /// Against a relative error of the channels' amplitudes.
    pub amplitude: Sensitivity,
    pub truncation: Vec<Rung>,
    pub budget: Budget,
}

/// How the estimates were made.
#[derive(Serialize)]
pub struct Method {
    /// n̄.
    pub inputs: usize,
    /// The number of random combinations that stood in for the inputs, if any did.
    pub combinations: Option<usize>,
    /// The truncation of the sensitivities and the budget.
    pub levels: Vec<usize>,
    pub step_ns: f64,
    /// The infidelity between the faster integrator's gate and verification's.
    pub defect: f64,
    /// Rounding hides a cost below this.
    pub resolution: f64,
}

pub fn analyse(compiled: &Compiled, control: &Control) -> Result<Analysis, Error> {
    let problem = with_bare_frequencies(&compiled.problem)?;
    let system = System::new(&problem, &Truncation::verification(&problem));
    let mut replay = Replay::new(compiled, &problem, &system, control);

    let delivered = replay.delivered();
    let finely_played = replay.envelopes(&delivered, true, replay.plan.ladder_grid);
    let (populations, finest) = populations::follow(&replay, &finely_played)?;
    let (truncation, truncation_cost) = budget::ladder(&replay, &finely_played, &finest)?;
    let played = replay.envelopes(&delivered, true, replay.plan.working_grid);
    let nominal = replay.play(&played)?;
    Ok(Analysis {
        method: replay.method([&nominal, &finest]),
        convergence: convergence::descents(&compiled.history),
        signals: signals::signals(compiled),
        spectra: spectrum::spectra(compiled, &system, control)?,
        populations,
        gate: gate::block(&system, &compiled.achieved),
        detuning: sensitivity::sweep(&replay, &played, &nominal, Drift::Detuning)?,
        amplitude: sensitivity::sweep(&replay, &played, &nominal, Drift::Amplitude)?,
        truncation,
        budget: budget::budget(&mut replay, &nominal, truncation_cost)?,
    })
}
