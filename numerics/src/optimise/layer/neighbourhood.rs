//! One gate with its spectators, as a layer: a whole simulation of them all is never made.

use super::expansion::{Cluster, Expansion, mean_square, unconnected};
use super::plan::Plan;
use super::{Layer, Role, Tile};
use crate::base::linalg::{Matrix, norm_squared, scale_rows};
use crate::base::parallel::try_map;
use crate::context::{Chip, Collision};
use crate::optimise::Compiled;
use crate::physics::{Model, Models, best_z_phases, z_rotation};
use crate::problem::{Frame, Gate, Method, ModeState, Problem, State};
use crate::signal::{Samples, energy};
use crate::simulate::{MAX_HALVINGS, Simulation};
use crate::verify::{self, as_share};
use crate::{Control, Error, Verification};

/// How far a halving of the step may move the infidelity, as a share of it or of the goal.
const SETTLED: f64 = 0.03;

pub struct Neighbourhood {
    problem: Problem,
    pub chip: Chip,
    /// By mode, in GHz.
    pub frames: Vec<f64>,
}

pub struct Judged {
    pub verification: Verification,
    /// By mode: those that the verdict holds for.
    pub z_phases: Vec<f64>,
    /// The gate's own modes under the channels that reach them, with the verdict on them alone.
    pub alone: Compiled,
    /// The forbidden population is over its goal, but only with the neighbours.
    pub is_crowded: bool,
}

/// What a cluster makes of the samples, with the Z phases that suit it best.
struct Outcome {
    /// Y − F on the design levels, and the squared rest.
    residual: Matrix,
    escaped: f64,
    z_phases: Vec<f64>,
    leakage: f64,
    forbidden_population: f64,
}

impl Neighbourhood {
    pub fn new(problem: &Problem, control: &Control) -> Result<Self, Error> {
        let Problem { hardware, gate, .. } = problem;
        let is_qubit = |mode: usize| hardware.modes[mode].spectator || gate.excites(mode);
        let dimensions = (0..hardware.modes.len()).map(|mode| 1 + usize::from(is_qubit(mode)));
        let chip = Chip::of(problem, dimensions.collect(), control)?;
        let frames = match &gate.frame {
            Frame::Given(frames) => frames.clone(),
            Frame::Qubits => chip.frequencies(),
        };
        Ok(Self { problem: problem.clone(), chip, frames })
    }

    /// The padded `waveforms`, changed so that the gate holds among its neighbours, or as nearly as
    /// it can.
    pub fn corrected(
        &self,
        waveforms: &[Samples],
        control: &Control,
    ) -> Result<Vec<Samples>, Error> {
        let mut waveforms = waveforms.to_vec();
        for (channel, samples) in self.layer().corrected(&self.played(&waveforms), control)? {
            waveforms[channel][..samples.len()].copy_from_slice(&samples);
        }
        Ok(waveforms)
    }

    /// Judges the gate together with the identity on its spectators. If it is to `choose`, the Z
    /// phases that the job leaves free are the best ones, and otherwise all are as stated.
    pub fn judge(
        &self,
        waveforms: &[Samples],
        choose: bool,
        control: &Control,
    ) -> Result<Judged, Error> {
        let (layer, played, goal) = (self.layer(), self.played(waveforms), self.problem.goal);
        let expansion = Expansion::new(&layer, &Plan::to_judge(&layer), &played, control)?;
        let live: Vec<_> =
            expansion.channels.iter().map(|&channel| played[channel].clone()).collect();
        let run = |halvings| {
            let outcomes =
                try_map(expansion.clusters.iter(), true, |own| own.play(&live, halvings, control))?;
            let (errors, z_phases) = self.errors(&layer, &expansion, &outcomes, choose);
            Ok::<_, Error>((errors, z_phases, outcomes))
        };
        let (mut coarse, mut halvings) = (run(0)?.0[0], 1);
        let ([infidelity, own], z_phases, outcomes, change) = loop {
            let (errors, z_phases, outcomes) = run(halvings)?;
            let change = (errors[0] - coarse).abs();
            if change <= SETTLED * errors[0].max(goal.infidelity) || halvings == MAX_HALVINGS {
                break (errors, z_phases, outcomes, change);
            }
            (coarse, halvings) = (errors[0], halvings + 1);
        };

        // The gate alone has the numbers that only a whole model gives, such as its decoherence.
        let core = &expansion.clusters[0];
        let (mut models, heard) = (core.models.clone(), core.heard(&live));
        models.problem.gate.z_phases.clone_from(&outcomes[0].z_phases);
        let (problem, mut verdict) =
            (models.problem.clone(), verify::checked(&self.problem, waveforms));
        let achieved = verify::measure(
            &problem,
            &models.fine,
            &problem.gate.z_phases,
            &heard,
            &mut verdict,
            control,
        )?;
        let (models, played) = self.with_all_that_play(core, models, waveforms);
        let alone =
            Compiled::judged(models.problem.clone(), models, played, verdict.clone(), achieved);

        // The neighbours' shares are added as if they all peaked at once.
        let peaks = expansion
            .clusters
            .iter()
            .zip(&outcomes)
            .map(|(own, outcome)| (own.count, outcome.forbidden_population));
        let forbidden = peaks
            .clone()
            .fold(peaks.map(|(count, peak)| count * peak).sum(), |most: f64, (_, peak)| {
                most.max(peak)
            })
            .min(1.0);
        let leakage = expansion
            .clusters
            .iter()
            .zip(&outcomes)
            .map(|(own, outcome)| own.count * outcome.leakage);
        (verdict.infidelity, verdict.leakage) =
            (infidelity, as_share(leakage.sum()).min(infidelity));
        let is_crowded =
            (verdict.forbidden_population..forbidden).contains(&goal.forbidden_population);
        verdict.forbidden_population = verdict.forbidden_population.max(forbidden);
        verdict.method = Method::Local;
        verdict.step_error = verdict.step_error.max(change);
        verdict.levels =
            self.problem.hardware.modes.iter().map(|mode| mode.verify_levels).collect();
        if let Some(worst) = &mut verdict.robust {
            // The range moves the gate's own error, and what the neighbours add stays.
            worst.infidelity =
                as_share(worst.infidelity + (infidelity - own).max(0.0)).max(infidelity);
            worst.forbidden_population = worst.forbidden_population.max(forbidden);
            let (mut detuning, mut amplitude) =
                (vec![0.0; z_phases.len()], vec![0.0; waveforms.len()]);
            core.modes
                .iter()
                .zip(&worst.detuning_ghz)
                .for_each(|(&mode, &own)| detuning[mode] = own);
            let channels = core.channels.iter().filter_map(|&at| expansion.channels.get(at));
            channels.zip(&worst.amplitude).for_each(|(&channel, &own)| amplitude[channel] = own);
            (worst.detuning_ghz, worst.amplitude) = (detuning, amplitude);
        }
        if change > SETTLED * infidelity.max(goal.infidelity) {
            verdict.fail("the simulation of the neighbours has not converged");
        }
        verify::hold_to_goals(&mut verdict);
        Ok(Judged { verification: verdict, z_phases, alone, is_crowded })
    }

    /// The gate on its own modes and channels, with their share of the `waveforms`.
    pub fn alone(&self, waveforms: &[Samples]) -> (Problem, Vec<Samples>) {
        let Tile { modes, mut gate, .. } = self.layer().tiles.swap_remove(0);
        let (mut hardware, places) = self.problem.hardware.subset(&modes);
        let is_own = |(_, place): &(_, usize)| {
            modes.contains(&self.problem.hardware.channels[*place].drives[0].mode)
        };
        let own = hardware.channels.into_iter().zip(places).filter(is_own);
        let samples: Vec<Samples>;
        (hardware.channels, samples) =
            own.map(|(channel, place)| (channel, waveforms[place].clone())).unzip();
        if let Frame::Given(frames) = &mut gate.frame {
            *frames = modes.iter().map(|&mode| frames[mode]).collect();
        }
        (
            Problem { hardware, gate, robust: None, method: Method::Whole, ..self.problem.clone() },
            samples,
        )
    }

    /// The one at rest that mixes a mode of the gate the most, if that alone can cost the goal.
    pub fn collision(&self) -> Option<Collision> {
        let own = (0..self.frames.len()).filter(|&mode| self.problem.gate.excites(mode));
        let all = own.flat_map(|mode| self.chip.mixings(mode));
        let outer = all.filter(|c| c.is_close() && !self.problem.gate.excites(c.modes[1]));
        outer
            .filter(|c| c.mixing > self.problem.goal.infidelity)
            .max_by(|a, b| a.mixing.total_cmp(&b.mixing))
    }

    /// A cluster's `models` with each channel that plays or is the gate's, and those `waveforms`. A
    /// report then shows them all, also those that do not reach the cluster.
    fn with_all_that_play(
        &self,
        cluster: &Cluster,
        mut models: Models,
        waveforms: &[Samples],
    ) -> (Models, Vec<Samples>) {
        let (whole, mut played) = (&self.problem.hardware, Vec::new());
        let (reaching, places) = whole.subset(&cluster.modes);
        models.problem.hardware.channels.clear();
        for (index, (channel, samples)) in whole.channels.iter().zip(waveforms).enumerate() {
            if energy(samples) > 0.0 || !whole.modes[channel.drives[0].mode].spectator {
                let own = places.binary_search(&index).map(|at| reaching.channels[at].clone());
                models.problem.hardware.channels.push(own.unwrap_or_else(|_| unconnected(channel)));
                played.push(samples.clone());
            }
        }
        models.problem.robust = None;
        let on = |model: &Model| model.on(models.problem.hardware.clone());
        (
            Models { design: on(&models.design), fine: on(&models.fine), problem: models.problem },
            played,
        )
    }

    /// The infidelity of all the tiles and that of the first cluster, and the Z phases that they have.
    fn errors(
        &self,
        layer: &Layer,
        expansion: &Expansion,
        outcomes: &[Outcome],
        choose: bool,
    ) -> ([f64; 2], Vec<f64>) {
        let mut best = vec![0.0; self.frames.len()];
        for (cluster, outcome) in expansion.clusters.iter().zip(outcomes) {
            let own = |mode: &usize| {
                cluster.sides.iter().any(|side| layer.tiles[side.tile].modes.contains(mode))
            };
            for (mode, phase) in
                cluster.modes.iter().zip(&outcome.z_phases).filter(|(mode, _)| own(mode))
            {
                best[*mode] += cluster.count * phase;
            }
        }
        // 1 − |tr F†Y / n̄|² is the square of the part of Y that is orthogonal to F.
        let across = |target: &Matrix, states: &Matrix| {
            mean_square(&(states - target * (target.dotc(states) / target.ncols() as f64)))
        };
        let parts = expansion.parts(|cluster| outcomes[cluster].residual.clone());
        let mut infidelity: f64 = parts.joint.iter().flatten().map(mean_square).sum();
        let mut z_phases = self.problem.gate.z_phases.clone();
        for (index, tile) in layer.tiles.iter().enumerate() {
            for &mode in tile
                .modes
                .iter()
                .filter(|&&mode| choose && tile.gate.virtual_z && self.chip.is_qubit(mode))
            {
                z_phases[mode] = num_complex::Complex64::cis(best[mode]).arg();
            }
            let missed: Vec<_> =
                tile.modes.iter().map(|&mode| z_phases[mode] - best[mode]).collect();
            let (target, mut states) =
                (&expansion.targets[index], &expansion.targets[index] + &parts.local[index]);
            scale_rows(&mut states, &z_rotation(&tile.space(layer), &missed));
            infidelity += across(target, &states) + outcomes[index].escaped;
        }
        let own = across(&expansion.targets[0], &outcomes[0].residual) + outcomes[0].escaped;
        ([as_share(infidelity), own], z_phases)
    }

    fn played(&self, waveforms: &[Samples]) -> Vec<Samples> {
        let channels = self.problem.hardware.channels.iter().zip(waveforms);
        let played = channels.map(|(channel, samples)| {
            let mut samples = samples.clone();
            samples.resize(channel.awg.played(self.problem.duration), 0.0.into());
            samples
        });
        played.collect()
    }

    /// The gate is the first tile. It lacks the couplers that only lead to a spectator.
    fn layer(&self) -> Layer<'_> {
        let (Self { problem, chip, frames }, modes) = (self, &self.problem.hardware.modes);
        let Problem { gate, goal, duration, .. } = problem;
        let joins = |mode: usize, spectators: bool| {
            let mut links = (0..modes.len()).filter(|&from| chip.is_qubit(from)).flat_map(|from| {
                chip.neighbours(from).iter().filter(move |link| {
                    (modes[from].spectator || modes[link.to].spectator) == spectators
                })
            });
            links.any(|link| link.through.contains(&mode))
        };
        let has_line =
            |mode: usize| problem.hardware.channels.iter().any(|c| c.drives[0].mode == mode);
        let is_own = |&mode: &usize| {
            !modes[mode].spectator && (has_line(mode) || joins(mode, false) || !joins(mode, true))
        };
        let own: Vec<_> = (0..modes.len()).filter(is_own).collect();
        let narrowed = |states: &[State]| -> Vec<State> {
            let term = |(weight, values): &(_, Vec<ModeState>)| {
                (*weight, own.iter().map(|&mode| values[mode]).collect())
            };
            states.iter().map(|state| state.iter().map(term).collect()).collect()
        };
        let tile = |modes: Vec<usize>, own: Gate, role| Tile {
            gate: Gate { z_phases: modes.iter().map(|&mode| gate.z_phases[mode]).collect(), ..own },
            duration: *duration,
            pulse: problem.pulse.clone(),
            goal: goal.infidelity,
            misses: true,
            modes,
            role,
        };
        let core = Gate { from: narrowed(&gate.from), to: narrowed(&gate.to), ..gate.clone() };
        let mut tiles = vec![tile(own.clone(), core, Role::Gate)];
        let idle = || Gate::on_levels(&[2], Matrix::identity(2, 2).into());
        tiles.extend(
            (0..modes.len())
                .filter(|&m| modes[m].spectator)
                .map(|m| tile(vec![m], idle(), Role::Wait)),
        );
        Layer {
            chip,
            frames,
            duration: *duration,
            tiles,
            goal: *goal,
            is_one_gate: true,
            robust: problem.robust.clone(),
        }
    }
}

impl Cluster {
    fn play(
        &self,
        samples: &[Samples],
        halvings: u32,
        control: &Control,
    ) -> Result<Outcome, Error> {
        let Model { system, target } = &self.models.fine;
        let evolution = Simulation::new(system, &self.heard(samples)).run_stably(
            &target.inputs,
            halvings,
            control,
        )?;
        let (mut states, space) = (evolution.states, system.space());
        let rows = target.outputs.conjugate().component_mul(&states).column_sum();
        let mut z_phases = vec![0.0; self.modes.len()];
        best_z_phases(
            space,
            &[rows.as_slice().to_vec()],
            &vec![true; self.modes.len()],
            &mut z_phases,
        );
        scale_rows(&mut states, &z_rotation(space, &z_phases));
        states *= num_complex::Complex64::cis(-target.outputs.dotc(&states).arg());
        let (leakage, whole) = (target.leakage(&states), states - &*target.outputs);
        let residual = self.models.design.system.space().import(space, &whole);
        let escaped =
            (norm_squared(&whole) - norm_squared(&residual)).max(0.0) / whole.ncols() as f64;
        Ok(Outcome {
            residual,
            escaped,
            z_phases,
            leakage,
            forbidden_population: evolution.forbidden_population,
        })
    }
}
