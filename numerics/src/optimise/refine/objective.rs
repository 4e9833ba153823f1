//! The cost of a set of samples in the cheap model, and its gradient.

use std::f64::consts::TAU;

use super::scenario::{Scenario, Truth};
use crate::base::linalg::{ZERO, add_scaled};
use crate::base::parallel::try_map;
use crate::optimise::riga::channel_strengths;
use crate::physics::{Deviation, Model, Models, Truncation, best_z_phases};
use crate::problem::Problem;
use crate::propagate::{Grid, Kernel, Kind, Penalty, Precision, longest_step};
use crate::propagate::{Nodes, Sampling};
use crate::signal::{Band, Playback, Samples};
use crate::verify::OUT_OF_BAND_GOAL;
use crate::{Control, Error};

/// What all scenarios may spend on storing their sweeps. Beyond it they integrate back.
const TAPE_BYTES: usize = 48 << 20;
/// The shares of their goals up to which forbidden population and energy out of band cost nothing.
const FREE_POPULATION: f64 = 0.4;
const FREE_ENERGY: f64 = 0.5;
const FORBIDDEN_WEIGHT: f64 = 20.0;

/// The most that a step may turn the gate's own states, in rad, by a drive and a robust detuning.
const STEP_ANGLE: f64 = 0.6;

/// How closely the cheap model follows verification's.
#[derive(Clone, Debug)]
pub struct Resolution {
    pub truncation: Truncation,
    /// Across the gate.
    pub steps: usize,
}

impl Resolution {
    /// The design truncation, with steps that divide a sample, unless they can be much longer.
    pub fn first(problem: &Problem, model: &Model) -> Self {
        let longest = longest_step(&model.system, model.target.inputs.ncols());
        let drives = channel_strengths(problem, model).into_iter().zip(&problem.hardware.channels);
        let drive = drives.map(|(strength, channel)| strength * channel.limit).fold(0.0, f64::max);
        let drift = TAU * problem.robust.iter().flat_map(|r| &r.detuning).sum::<f64>();
        let splits =
            Kind::of(&model.system.hamiltonian, model.target.inputs.ncols()) == Kind::Spins;
        let longest = longest.min(STEP_ANGLE / (drift + if splits { 0.0 } else { drive }));
        let needed = (problem.duration / longest).ceil() as usize;
        let samples = problem.most_samples();
        let steps =
            if 3 * needed > 2 * samples { needed.next_multiple_of(samples) } else { needed };
        Self { truncation: Truncation::design(problem), steps }
    }
}

/// Where some samples stand, at the worst scenario.
#[derive(Clone, Copy, Debug)]
pub struct Standing {
    pub cost: f64,
    pub infidelity: f64,
    pub forbidden_population: f64,
    pub out_of_band: f64,
}

/// The root of a channel's penalty on energy out of band, and its gradient by the samples.
pub struct Spill {
    pub residual: f64,
    pub slope: Samples,
}

pub struct Objective<'a> {
    problem: &'a Problem,
    pub resolution: Resolution,
    pub grid: Grid,
    pub scenarios: Vec<Scenario>,
    pub samplings: Vec<Sampling>,
    envelopes: Vec<Vec<Nodes>>,
    bands: Vec<Band>,
    /// By channel, at the last samples; none without a band limit.
    pub spills: Vec<Spill>,
    pub free_z_modes: Vec<bool>,
    pub z_phases: Vec<f64>,
    /// The factors on the penalties, which grow while these are all that is left to meet.
    pub forbidden_weight: f64,
    pub band_weight: f64,
}

impl<'a> Objective<'a> {
    /// The calibrated device is the first scenario.
    pub fn new(
        models: &'a Models,
        deviations: &[Deviation],
        resolution: Resolution,
        control: &Control,
    ) -> Result<Self, Error> {
        let Models { problem, fine, .. } = models;
        let playbacks: Vec<_> = problem.hardware.channels.iter().map(Playback::new).collect();
        let grid = Grid::covering(&fine.system, resolution.steps);
        let counts =
            problem.hardware.channels.iter().map(|channel| channel.awg.played(problem.duration));
        let mut samplings: Vec<Sampling> = Vec::new();
        for (index, count) in counts.clone().enumerate() {
            let twin = playbacks[..index].iter().position(|other| *other == playbacks[index]);
            samplings.push(twin.map_or_else(
                || Sampling::new(playbacks[index].clone(), count, &grid),
                |twin| samplings[twin].clone(),
            ));
        }
        let bands = problem.pulse.bandwidth.iter().flat_map(|edge| {
            counts
                .clone()
                .zip(&playbacks)
                .map(move |(count, playback)| Band::new(count, edge / playback.rate))
        });

        let cheap = models.at(&resolution.truncation, control)?;
        let count = 1 + deviations.len();
        let kernel = Kernel::new(Precision::for_goal(problem.goal.infidelity), TAPE_BYTES / count);
        let deviating = deviations.iter().map(|point| {
            let hardware = point.apply(&problem.hardware);
            Scenario::new([cheap.on(hardware.clone()), fine.on(hardware)], &grid, kernel, control)
        });
        let mut scenarios = deviating.collect::<Result<Vec<_>, _>>()?;
        scenarios.insert(0, Scenario::new([cheap, fine.clone()], &grid, kernel, control)?);
        scenarios.iter_mut().for_each(|scenario| scenario.weight /= count as f64);
        Ok(Self {
            problem,
            scenarios,
            envelopes: vec![vec![[ZERO; 3]; grid.steps]; samplings.len()],
            bands: bands.collect(),
            spills: Vec::new(),
            free_z_modes: problem.free_z_modes(),
            z_phases: problem.gate.z_phases.clone(),
            forbidden_weight: FORBIDDEN_WEIGHT,
            band_weight: 1.0,
            samplings,
            resolution,
            grid,
        })
    }

    pub fn evaluate(&mut self, samples: &[Samples], control: &Control) -> Result<Standing, Error> {
        for ((sampling, samples), envelope) in
            self.samplings.iter().zip(samples).zip(&mut self.envelopes)
        {
            sampling.play(samples, envelope);
        }
        let (penalty, envelopes) = (self.penalty(), &self.envelopes);
        try_map(self.scenarios.iter_mut(), true, |scenario| {
            scenario.sweep(envelopes, penalty, control)
        })?;
        if self.free_z_modes.contains(&true) {
            let overlaps: Vec<_> = self.scenarios.iter().map(Scenario::row_overlaps).collect();
            let space = self.scenarios[0].model.system.space();
            best_z_phases(space, &overlaps, &self.free_z_modes, &mut self.z_phases);
        }

        let mut standing =
            Standing { cost: 0.0, infidelity: 0.0, forbidden_population: 0.0, out_of_band: 0.0 };
        for scenario in &mut self.scenarios {
            scenario.align(&self.z_phases);
            let columns = scenario.model.target.inputs.ncols() as f64;
            standing.cost += scenario.weight * (scenario.error + scenario.exposure.cost / columns);
            // With ‖Y − F‖² / n̄ = 2 − 2|o|, the infidelity 1 − |o|² is this.
            let error = (scenario.error + scenario.escaped).min(2.0);
            standing.infidelity = standing.infidelity.max(error * (1.0 - error / 4.0));
            let peak = scenario.exposure.peak * scenario.exposure_ratio;
            standing.forbidden_population = standing.forbidden_population.max(peak);
        }
        // An envelope at its goal for energy out of band costs as much as the infidelity may be.
        let weight = (self.band_weight * self.problem.goal.infidelity).sqrt();
        let (free, span) = (FREE_ENERGY * OUT_OF_BAND_GOAL, (1.0 - FREE_ENERGY) * OUT_OF_BAND_GOAL);
        self.spills.clear();
        for (band, samples) in self.bands.iter().zip(samples) {
            let (share, mut slope) = band.outside(samples);
            let gain = if share > free { weight / span } else { 0.0 };
            let residual = gain * (share - free);
            standing.cost += residual * residual;
            standing.out_of_band = standing.out_of_band.max(share);
            slope.iter_mut().for_each(|part| *part *= gain);
            self.spills.push(Spill { residual, slope });
        }
        Ok(standing)
    }

    /// ∂cost/∂I + i ∂cost/∂Q at the samples last evaluated; once per evaluation.
    pub fn gradient(&mut self, control: &Control) -> Result<Vec<Samples>, Error> {
        let penalty = self.penalty();
        try_map(self.scenarios.iter_mut(), true, |scenario| {
            scenario.differentiate(penalty, control)
        })?;
        self.envelopes.iter_mut().for_each(|envelope| envelope.fill([ZERO; 3]));
        for scenario in &self.scenarios {
            scenario.add_derivative(&mut self.envelopes);
        }
        let mut gradient: Vec<_> = self
            .problem
            .hardware
            .channels
            .iter()
            .map(|channel| vec![ZERO; channel.awg.played(self.problem.duration)])
            .collect();
        for (Spill { residual, slope }, by_samples) in self.spills.iter().zip(&mut gradient) {
            add_scaled(by_samples, (2.0 * residual).into(), slope);
        }
        for ((sampling, by_envelope), by_samples) in
            self.samplings.iter().zip(&self.envelopes).zip(&mut gradient)
        {
            sampling.pull_back(by_envelope, by_samples);
        }
        Ok(gradient)
    }

    /// Each scenario under verification's integrator and truncation.
    pub fn truths(
        &self,
        samples: &[Samples],
        halvings: u32,
        control: &Control,
    ) -> Result<Vec<Truth>, Error> {
        try_map(self.scenarios.iter(), true, |scenario| {
            Ok(scenario.truth(scenario.play(samples, halvings, control)?, &self.z_phases))
        })
    }

    /// Corrects every scenario by its truth for the samples last evaluated. Gives the largest defect.
    pub fn anchor(&mut self, truths: &[Truth]) -> f64 {
        let defects =
            self.scenarios.iter_mut().zip(truths).map(|(scenario, truth)| scenario.anchor(truth));
        defects.fold(0.0, f64::max)
    }

    /// Lawson's reweighting, which turns the scenarios' mean error towards their largest.
    pub fn favour_the_worst(&mut self) {
        let floor = 0.05 / self.scenarios.len() as f64;
        let mean: f64 =
            self.scenarios.iter().map(|scenario| scenario.weight * scenario.error).sum();
        for scenario in &mut self.scenarios {
            scenario.weight = (scenario.weight * (scenario.error / mean).sqrt()).max(floor);
        }
        let total: f64 = self.scenarios.iter().map(|scenario| scenario.weight).sum();
        self.scenarios.iter_mut().for_each(|scenario| scenario.weight /= total);
    }

    /// The amplitudes × steps of one evaluation.
    pub fn work(&self) -> usize {
        self.scenarios.len() * self.scenarios[0].model.target.inputs.len() * self.grid.steps
    }

    /// The largest error beyond the cheap model's levels, at the last correction.
    pub fn escaped(&self) -> f64 {
        self.scenarios.iter().map(|scenario| scenario.escaped).fold(0.0, f64::max)
    }

    pub fn penalty(&self) -> Penalty {
        let goal = self.problem.goal;
        let weight = self.forbidden_weight * (goal.infidelity / goal.forbidden_population).sqrt();
        Penalty {
            weight: weight / self.grid.steps as f64,
            free: FREE_POPULATION * goal.forbidden_population,
        }
    }
}
