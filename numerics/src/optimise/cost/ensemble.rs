//! The cheap models that play the samples: the calibrated device, and points of its robust range;
//! or else the clusters of a chip.

use std::f64::consts::TAU;

use super::scene::{Scene, Truth};
use crate::base::linalg::{Matrix, ZERO};
use crate::base::parallel::try_map;
use crate::optimise::channels::strengths;
use crate::physics::{Deviation, Model, Models, Truncation, best_z_phases};
use crate::problem::Problem;
use crate::propagate::{Grid, Kernel, Kind, Nodes, Penalty, Precision, Sampling, longest_step};
use crate::signal::{Playback, Samples};
use crate::{Control, Error};

/// What all scenes may spend on storing their sweeps. Beyond it they integrate back.
const TAPE_BYTES: usize = 48 << 20;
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
    /// The model's truncation, with steps that divide a sample, unless they can be much longer.
    pub fn of(problem: &Problem, Model { system, target }: &Model) -> Self {
        let columns = target.inputs.ncols();
        let drives = strengths(system, target).into_iter().zip(&problem.hardware.channels);
        let drive = drives.map(|(strength, channel)| strength * channel.limit).fold(0.0, f64::max);
        let drift = TAU * problem.robust.iter().flat_map(|r| &r.detuning).sum::<f64>();
        let splits = Kind::of(&system.hamiltonian, columns) == Kind::Spins;
        let rate = drift + if splits { 0.0 } else { drive };
        let longest = longest_step(system, columns).min(STEP_ANGLE / rate);
        let (needed, samples) =
            ((problem.duration / longest).ceil() as usize, problem.most_samples());
        let steps =
            if 3 * needed > 2 * samples { needed.next_multiple_of(samples) } else { needed };
        Self { truncation: system.truncation.clone(), steps }
    }
}

/// A cost's derivative by one scene's states, in units of the scene's share, weight / n̄.
#[derive(Clone, Default)]
pub struct Costate {
    /// The Λ for which the cost changes by 2 Re tr(Λ† δY) with the final gate states Y.
    pub end: Option<Matrix>,
    /// The cost of forbidden population along the way, which the kernels differentiate themselves.
    pub exposure: Penalty,
}

impl Costate {
    pub fn is_zero(&self) -> bool {
        self.end.is_none() && self.exposure.weight == 0.0
    }
}

pub struct Ensemble {
    pub resolution: Resolution,
    pub grid: Grid,
    /// The calibrated device, and then one for each of `deviations`.
    pub scenes: Vec<Scene>,
    pub deviations: Vec<Deviation>,
    /// By channel.
    pub samplings: Vec<Sampling>,
    envelopes: Vec<Vec<Nodes>>,
    /// The free modes' phases are fitted anew to each pulse, for all scenes at once.
    pub free_z_modes: Vec<bool>,
    pub z_phases: Vec<f64>,
}

impl Ensemble {
    pub fn new(
        models: &Models,
        deviations: Vec<Deviation>,
        resolution: Resolution,
        control: &Control,
    ) -> Result<Self, Error> {
        let Models { problem, fine, .. } = models;
        let grid = Grid::covering(&fine.system, resolution.steps);
        let (cheap, count) = (models.at(&resolution.truncation, control)?, 1 + deviations.len());
        let kernel = Kernel::new(Precision::for_goal(problem.goal.infidelity), TAPE_BYTES / count);
        let devices = deviations.iter().map(|point| point.apply(&problem.hardware));
        let deviating = devices.map(|device| [cheap.on(device.clone()), fine.on(device)]);
        let all = [[cheap.clone(), fine.clone()]].into_iter().chain(deviating);
        let scenes = all.map(|own| Scene::new(own, (count as f64).recip(), &grid, kernel, control));
        let scenes = scenes.collect::<Result<_, _>>()?;
        let (free_z_modes, z_phases) = (problem.free_z_modes(), problem.gate.z_phases.clone());
        Ok(Self {
            free_z_modes,
            z_phases,
            deviations,
            ..Self::of(problem, scenes, grid, resolution)
        })
    }

    /// Parts of one device, each with the places of its channels among `problem`'s, and with the
    /// modes whose Z phase is free in it.
    pub fn of_clusters(
        problem: &Problem,
        clusters: Vec<(&Models, &[usize], &[bool])>,
        resolution: Resolution,
        control: &Control,
    ) -> Result<Self, Error> {
        let grids = clusters
            .iter()
            .map(|(models, ..)| Grid::covering(&models.fine.system, resolution.steps));
        let grid = grids.max_by_key(|grid| grid.steps).expect("there is a cluster");
        let kernel =
            Kernel::new(Precision::for_goal(problem.goal.infidelity), TAPE_BYTES / clusters.len());
        let scenes = try_map(clusters.into_iter(), true, |(models, channels, free)| {
            let mut scene = Scene::new(
                [models.design.clone(), models.fine.clone()],
                1.0,
                &grid,
                kernel,
                control,
            )?;
            scene.own_phases = Some((free.to_vec(), models.problem.gate.z_phases.clone()));
            scene.channels = channels.to_vec();
            Ok::<_, Error>(scene)
        })?;
        Ok(Self::of(problem, scenes, grid, resolution))
    }

    /// With no Z phases that the scenes share.
    fn of(problem: &Problem, scenes: Vec<Scene>, grid: Grid, resolution: Resolution) -> Self {
        let channels = &problem.hardware.channels;
        let playbacks: Vec<_> = channels.iter().map(Playback::new).collect();
        let mut samplings: Vec<Sampling> = Vec::new();
        for (playback, channel) in playbacks.iter().zip(channels) {
            let twin = playbacks.iter().zip(&samplings).find(|(other, _)| *other == playback);
            let own =
                || Sampling::new(playback.clone(), channel.awg.played(problem.duration), &grid);
            samplings.push(twin.map_or_else(own, |(_, sampling)| sampling.clone()));
        }
        Self {
            envelopes: vec![vec![[ZERO; 3]; grid.steps]; samplings.len()],
            free_z_modes: Vec::new(),
            z_phases: Vec::new(),
            deviations: Vec::new(),
            scenes,
            samplings,
            resolution,
            grid,
        }
    }

    /// Another ensemble with the same Z phases, which is not yet corrected.
    pub fn remade(
        &self,
        models: &Models,
        deviations: Vec<Deviation>,
        resolution: Resolution,
        control: &Control,
    ) -> Result<Self, Error> {
        let (free_z_modes, z_phases) = (self.free_z_modes.clone(), self.z_phases.clone());
        Ok(Self { free_z_modes, z_phases, ..Self::new(models, deviations, resolution, control)? })
    }

    pub fn play(&mut self, samples: &[Samples], control: &Control) -> Result<(), Error> {
        let channels = self.samplings.iter().zip(samples).zip(&mut self.envelopes);
        channels.for_each(|((sampling, samples), envelope)| sampling.play(samples, envelope));
        try_map(self.scenes.iter_mut(), true, |scene| scene.sweep(&self.envelopes, control))?;
        if self.free_z_modes.contains(&true) {
            let overlaps: Vec<_> = self.scenes.iter().map(Scene::row_overlaps).collect();
            let space = self.scenes[0].model.system.space();
            best_z_phases(space, &overlaps, &self.free_z_modes, &mut self.z_phases);
        }
        let sharing = self.scenes.iter_mut().filter(|scene| scene.own_phases.is_none());
        sharing.for_each(|scene| scene.align(&self.z_phases));
        Ok(())
    }

    /// After a `play` on clusters: other samples on one channel, in the clusters that hear it.
    pub fn replay(
        &mut self,
        channel: usize,
        samples: &Samples,
        control: &Control,
    ) -> Result<(), Error> {
        self.samplings[channel].play(samples, &mut self.envelopes[channel]);
        let hearing: Vec<_> =
            self.scenes.iter_mut().filter(|scene| scene.channels.contains(&channel)).collect();
        try_map(hearing.into_iter(), true, |scene| scene.sweep(&self.envelopes, control)).map(drop)
    }

    /// Adds what the scenes' `costates` give at the samples last played; once for each play.
    pub fn pull_back(
        &mut self,
        costates: Vec<Costate>,
        by_samples: &mut [Samples],
        control: &Control,
    ) -> Result<(), Error> {
        try_map(
            self.scenes.iter_mut().zip(costates),
            true,
            |(scene, Costate { end, exposure })| scene.differentiate(end, exposure, control),
        )?;
        self.envelopes.iter_mut().for_each(|envelope| envelope.fill([ZERO; 3]));
        self.scenes.iter().for_each(|scene| scene.add_derivative(&mut self.envelopes));
        let channels = self.samplings.iter().zip(&self.envelopes).zip(by_samples);
        channels.for_each(|((sampling, by_envelope), sum)| sampling.pull_back(by_envelope, sum));
        Ok(())
    }

    /// At the worst scene. With ‖Y − F‖² / n̄ = 2 − 2|o|, it is 1 − |o|².
    pub fn infidelity(&self) -> f64 {
        let error = self.largest(|scene| scene.error + scene.escaped).min(2.0);
        error * (1.0 - error / 4.0)
    }

    pub fn largest(&self, value: impl Fn(&Scene) -> f64) -> f64 {
        self.scenes.iter().map(value).fold(0.0, f64::max)
    }

    /// Corrects every scene by its truth for the samples last played. Gives the largest defect.
    pub fn anchor(&mut self, truths: &[Truth]) -> f64 {
        let defects = self.scenes.iter_mut().zip(truths).map(|(scene, truth)| scene.anchor(truth));
        defects.fold(0.0, f64::max)
    }

    /// Lawson's reweighting, which turns the scenes' mean error towards their largest.
    pub fn favour_the_worst(&mut self) {
        let floor = 0.05 / self.scenes.len() as f64;
        let mean: f64 = self.scenes.iter().map(|scene| scene.weight * scene.error).sum();
        for scene in &mut self.scenes {
            scene.weight = (scene.weight * (scene.error / mean).sqrt()).max(floor);
        }
        let total: f64 = self.scenes.iter().map(|scene| scene.weight).sum();
        self.scenes.iter_mut().for_each(|scene| scene.weight /= total);
    }

    /// The amplitudes × steps of one play.
    pub fn work(&self) -> usize {
        self.scenes.len() * self.scenes[0].model.target.inputs.len() * self.grid.steps
    }
}
