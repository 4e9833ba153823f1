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
pub use curve::{Curve, extremes};
pub use gate::GateBlock;
pub use populations::Populations;
pub use sensitivity::Sensitivity;
pub use signals::Signal;
pub use spectrum::Spectrum;

use serde::Serialize;

use crate::base::parallel::join;
use crate::optimise::Compiled;
use crate::{Control, Error};
use replay::Replay;
use sensitivity::Swept;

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
    let (model, replay) = (&compiled.evidence.models.fine, Replay::new(compiled, control)?);
    let delivered = replay.delivered();
    let at_each_truncation = || {
        let played = replay.envelopes(&delivered, true, replay.plan.ladder_grid);
        let (populations, finest) = populations::follow(&replay, &played)?;
        let ladder = budget::ladder(&replay, &played, &finest)?;
        Ok::<_, Error>((populations, finest, ladder))
    };
    let with_each_error = || {
        let played = replay.envelopes(&delivered, true, replay.plan.working_grid);
        let nominal = replay.play(&played)?;
        let sweep = |drift| sensitivity::sweep(&replay, &played, &nominal, drift);
        let (sweeps, budget) = join(
            || join(|| sweep(Swept::Detuning), || sweep(Swept::Amplitude)),
            || budget::budget(&replay, &nominal),
        );
        Ok::<_, Error>((sweeps.0?, sweeps.1?, budget?, nominal))
    };
    let without_runs = || {
        let gate = gate::block(model, &compiled.evidence.achieved);
        (spectrum::spectra(compiled, &model.system, control), signals::signals(compiled), gate)
    };
    let (with_each_error, (at_each_truncation, (spectra, signals, gate))) =
        join(with_each_error, || join(at_each_truncation, without_runs));
    let (detuning, amplitude, budget, nominal) = with_each_error?;
    let (populations, finest, (truncation, truncation_cost)) = at_each_truncation?;
    Ok(Analysis {
        method: replay.method([&nominal, &finest]),
        convergence: convergence::descents(&compiled.evidence.search.history),
        budget: Budget { truncation: truncation_cost, ..budget },
        spectra: spectra?,
        signals,
        gate,
        populations,
        detuning,
        amplitude,
        truncation,
    })
}
