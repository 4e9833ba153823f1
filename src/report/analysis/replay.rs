//! Plays a compiled pulse again on the optimiser's kernel, which is tens of times faster than
//! verification's integrator. Only the *change* between two of its runs is used: added to
//! verification's own final states, that leaves out the kernel's defect at the nominal point.

use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;

use super::Method;
use super::plan::ReplayPlan;
use crate::base::linalg::{Matrix, ZERO, mixture, product, scale_rows};
use crate::base::parallel::join;
use crate::optimise::Compiled;
use crate::physics::{Model, Models, Space, System, Truncation, z_rotation};
use crate::problem::{Hardware, Problem};
use crate::propagate::{Grid, Precision, Sampling};
use crate::signal::{Playback, Samples, hold};
use crate::simulate::{Envelopes, Preview};
use crate::{Control, Error};

/// More inputs than this are stood in for by as many random combinations of them.
const COMBINATIONS: usize = 16;
/// A step cannot tell more values than this from their means.
pub const VALUES_PER_STEP: usize = 64;

pub struct Replay<'a> {
    pub compiled: &'a Compiled,
    /// With bare frequencies.
    pub problem: &'a Problem,
    pub plan: ReplayPlan,
    /// F and verification's final states, both before the Z phases, in the top rung's `space`.
    pub outputs: Matrix,
    pub verified: Matrix,
    pub space: Space,
    inputs: Matrix,
    /// The calibrated device at each rung of the ladder, in verification's frame.
    systems: Vec<System>,
    precision: Precision,
    samplings: Mutex<Vec<(Playback, Grid, Arc<Sampling>)>>,
    control: &'a Control,
}

impl<'a> Replay<'a> {
    pub fn new(compiled: &'a Compiled, control: &'a Control) -> Result<Self, Error> {
        let Models { problem, design, fine: Model { system, target } } = &compiled.evidence.models;
        let columns = target.inputs.ncols().min(COMBINATIONS);
        let plan =
            ReplayPlan::new(problem, system, columns, compiled.evidence.search.history.len());
        let space = Space::new(&plan.ladder[plan.ladder.len() - 1].levels);
        let mixture = (target.inputs.ncols() > COMBINATIONS)
            .then(|| mixture(target.inputs.ncols(), COMBINATIONS));
        let kept = |states: &Matrix, z_phases: &[f64]| {
            let mut states = match &mixture {
                Some(mixture) => space.import(system.space(), &product(states, mixture, control)?),
                None => space.import(system.space(), states),
            };
            let undone: Vec<_> = z_rotation(&space, z_phases).iter().map(Complex64::conj).collect();
            scale_rows(&mut states, &undone);
            Ok::<_, Error>(states)
        };
        let at_rung = |rung: &Truncation| {
            let nearest = if *rung == design.system.truncation { &design.system } else { system };
            let mut at_rung = nearest.on(problem.hardware.clone(), rung);
            at_rung.frame.clone_from(&system.frame);
            at_rung
        };
        let z_phases = &problem.gate.z_phases;
        let ((systems, inputs), (outputs, verified)) = join(
            || {
                let systems = plan.ladder.iter().map(at_rung).collect();
                (systems, kept(&target.inputs, &vec![0.0; z_phases.len()]))
            },
            || (kept(&target.outputs, z_phases), kept(&compiled.evidence.achieved, z_phases)),
        );
        Ok(Self {
            systems,
            inputs: inputs?,
            outputs: outputs?,
            verified: verified?,
            precision: Precision::for_goal(problem.goal.infidelity),
            samplings: Mutex::default(),
            compiled,
            problem,
            plan,
            space,
            control,
        })
    }

    /// `nominal` are the kernel's final states for the delivered samples, in each of its models.
    pub fn method(&self, nominal: [&Matrix; 2]) -> Method {
        let inputs = self.compiled.evidence.achieved.ncols();
        let [first, second] = nominal.map(|states| distance(states, &self.verified));
        Method {
            inputs,
            combinations: (inputs > COMBINATIONS).then_some(COMBINATIONS),
            levels: self.plan.ladder[self.plan.working].levels.clone(),
            step_ns: self.plan.working_grid.step,
            defect: first.max(second),
            resolution: if self.precision == Precision::Single { 1e-10 } else { 1e-14 },
        }
    }

    /// The delivered samples without their padding.
    pub fn delivered(&self) -> Vec<Samples> {
        let channels = self.problem.hardware.channels.iter().zip(&self.compiled.waveforms);
        channels
            .map(|(c, samples)| samples[..c.awg.played(self.problem.duration)].to_vec())
            .collect()
    }

    /// Holds each channel's values for equal shares of the gate, behind its filter and line if `filtered`.
    pub fn envelopes(&self, values: &[Samples], filtered: bool, grid: Grid) -> Envelopes {
        let mut nodes = vec![vec![[ZERO; 3]; grid.steps]; values.len()];
        for ((channel, values), nodes) in
            self.problem.hardware.channels.iter().zip(values).zip(&mut nodes)
        {
            let most = VALUES_PER_STEP * grid.steps;
            let whole = Playback::new(channel);
            let has_line = filtered && !whole.is_plain();
            let averaged = (values.len() > most && !has_line).then(|| hold(values, most));
            let values = averaged.as_ref().unwrap_or(values);
            let (rate, sigma) = (
                values.len() as f64 / self.problem.duration,
                if filtered { whole.sigma } else { 0.0 },
            );
            let playback = if has_line { whole } else { Playback::plain(rate, sigma) };
            self.sampling(playback, values.len(), grid).play(values, nodes);
        }
        Envelopes { grid, nodes }
    }

    fn sampling(&self, playback: Playback, count: usize, grid: Grid) -> Arc<Sampling> {
        let known = || self.samplings.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((.., sampling)) = known().iter().find(|(p, g, _)| (p, *g) == (&playback, grid))
        {
            return sampling.clone();
        }
        let sampling = Arc::new(Sampling::new(playback.clone(), count, &grid));
        known().push((playback, grid, sampling.clone()));
        sampling
    }

    /// Starts a run on `hardware`, at one rung of the ladder.
    pub fn start(
        &self,
        hardware: Hardware,
        rung: usize,
        envelopes: &Envelopes,
    ) -> Result<Preview<'a>, Error> {
        let system = self.systems[rung].on(hardware, &self.plan.ladder[rung]);
        let inputs = system.space().import(&self.space, &self.inputs);
        Preview::start(system, envelopes, &inputs, self.precision, self.control)
    }

    /// A run's final gate states, in the replay's space.
    pub fn finish(&self, mut run: Preview) -> Result<Matrix, Error> {
        let states = run.finish()?;
        Ok(self.space.import(run.system.space(), &states))
    }

    /// The final states on the calibrated device, at the working truncation.
    pub fn play(&self, envelopes: &Envelopes) -> Result<Matrix, Error> {
        self.finish(self.start(self.problem.hardware.clone(), self.plan.working, envelopes)?)
    }

    /// Verification's states, changed as the kernel's change from `nominal` to `states`.
    pub fn anchored(&self, nominal: &Matrix, states: &Matrix) -> Matrix {
        let nominal = in_phase(nominal, &self.verified);
        in_phase(states, &nominal) - nominal + &self.verified
    }

    /// Takes out of an estimated infidelity what the same estimate is off by at the nominal point.
    pub fn calibration(&self) -> impl Fn(f64) -> f64 + use<> {
        let estimated = distance(&self.outputs, &self.verified).max(f64::MIN_POSITIVE);
        let offset = self.compiled.verification.infidelity - estimated;
        move |infidelity| (infidelity + offset * (infidelity / estimated).min(1.0)).clamp(0.0, 1.0)
    }
}

/// The infidelity between two gates: 1 − |tr(A† B)|² / ‖A‖² ‖B‖².
pub fn distance(a: &Matrix, b: &Matrix) -> f64 {
    let fidelity = a.dotc(b).norm_sqr() / (a.norm_squared() * b.norm_squared());
    if fidelity.is_nan() { 1.0 } else { (1.0 - fidelity).max(0.0) }
}

fn in_phase(states: &Matrix, with: &Matrix) -> Matrix {
    states * Complex64::cis(-with.dotc(states).arg())
}
