//! Corrects the gates and the waits of a score that miss their goals, one stretch of time after another.
//!
//! A correction changes a window's Z phases, and with them the phase of every later tone.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::circuit::seen_from;
use super::timeline::wrapped;
use crate::base::linalg::Matrix;
use crate::context::{Chip, Context, InContext, Score, Window, excerpt};
use crate::optimise::layer::{Layer, Role, Tile};
use crate::problem::{Gate, Goal, PulseOptions, sample_grid};
use crate::signal::{Rounding, Samples, quantise};
use crate::{Control, Error};

/// Times that differ by less than this, in ns, are the same.
const TOUCHING: f64 = 1e-2;
/// A pulse needs so many samples.
const FEWEST_SAMPLES: usize = 8;
/// A window that passes keeps its Z phases, unless others would save this share of its goal.
const SAVING: f64 = 0.05;
/// An entry of a gate's matrix this small is a zero.
const ZERO_ENTRY: f64 = 1e-7;

pub struct Correction<'a> {
    pub chip: &'a Chip,
    /// By place in the schedule, how each gate was shaped.
    pub pulses: &'a [PulseOptions],
    /// The same for a wait.
    pub idle: PulseOptions,
    /// The most for any gate's forbidden population.
    pub forbidden_population: f64,
    pub control: &'a Control,
}

/// From a time at which no gate plays to the next such time.
struct Stretch {
    start: f64,
    end: f64,
    /// The windows that it has any of, by their end.
    windows: Vec<usize>,
}

impl Correction<'_> {
    /// `before` has each window's error as given. Gives each one's error now, and the windows on
    /// whose own channels samples have changed. After an interrupt the score is the best so far.
    pub fn apply(
        &self,
        score: &mut Score,
        before: &[InContext],
    ) -> Result<(Vec<InContext>, Vec<usize>), Error> {
        let (mut errors, mut corrected) = (before.to_vec(), Vec::new());
        let (pinned, mut has_changed, mut stale) = (self.pinned(score), false, Vec::new());
        // By mode, what the corrections so far have added to its pending phase.
        let mut added = vec![0.0; pinned.len()];
        for stretch in self.stretches(score) {
            let ends = |&window: &usize| score.windows[window].end() <= stretch.end + TOUCHING;
            let ending: Vec<_> = stretch.windows.iter().copied().filter(ends).collect();
            for &window in &ending {
                self.turn(score, window, |mode| added[mode]);
            }
            if has_changed {
                self.judge(score, &ending, &mut errors)?;
            }
            let changed = self.optimise(score, &stretch, &ending, &pinned, &mut errors)?;
            let is_own = |window: &Window| {
                let first = |&channel: &usize| self.chip.hardware.channels[channel].drives[0].mode;
                changed
                    .iter()
                    .map(first)
                    .any(|mode| window.modes.contains(&mode) || window.helpers.contains(&mode))
            };
            corrected
                .extend(stretch.windows.iter().filter(|&&window| is_own(&score.windows[window])));
            has_changed |= !changed.is_empty();

            let (turned, mut has_moved) = (added.clone(), false);
            for &index in &ending {
                // A gate may follow another within one stretch.
                has_moved |= self.turn(score, index, |mode| added[mode] - turned[mode]);
                let (window, error) = (&mut score.windows[index], &mut errors[index]);
                if window.gate.is_none() {
                    window
                        .pending
                        .iter_mut()
                        .zip(&window.modes)
                        .for_each(|(phase, &mode)| *phase += added[mode]);
                }
                let saves = has_changed
                    && error.infidelity - error.fitted_infidelity > SAVING * window.goal;
                let is_free =
                    window.measured.is_none() && window.modes.iter().all(|&mode| !pinned[mode]);
                if is_free && (saves || error.infidelity > window.goal) {
                    for ((phase, best), &mode) in
                        window.z_phases.iter_mut().zip(&error.fitted_z_phases).zip(&window.modes)
                    {
                        added[mode] = wrapped(added[mode] + best - *phase);
                        *phase = wrapped(*best);
                    }
                    (error.infidelity, has_changed) = (error.fitted_infidelity, true);
                }
            }
            stale.extend(ending.into_iter().filter(|_| has_moved));
        }
        self.judge(score, &stale, &mut errors)?;
        score
            .z_phases
            .iter_mut()
            .zip(added)
            .for_each(|(phase, added)| *phase = wrapped(*phase + added));
        corrected.sort_unstable();
        corrected.dedup();
        Ok((errors, corrected))
    }

    /// Changes the samples of a stretch, if that helps, and gives the channels that changed.
    fn optimise(
        &self,
        score: &mut Score,
        stretch: &Stretch,
        ending: &[usize],
        pinned: &[bool],
        errors: &mut [InContext],
    ) -> Result<Vec<usize>, Error> {
        let (&Stretch { start, end, .. }, channels) = (stretch, &self.chip.hardware.channels);
        let tiles = self.tiles(score, stretch, pinned, errors).unwrap_or_default();
        let is_long =
            channels.iter().all(|channel| channel.awg.played(end - start) >= FEWEST_SAMPLES);
        if !is_long || self.control.is_interrupted() || tiles.iter().all(|tile| !tile.misses) {
            return Ok(Vec::new());
        }
        let infidelity = tiles.iter().map(|tile| tile.goal).fold(1.0, f64::min);
        let goal = Goal { infidelity, forbidden_population: self.forbidden_population };
        let layer = Layer {
            chip: self.chip,
            frames: &score.frames,
            duration: end - start,
            tiles,
            goal,
            is_one_gate: false,
            robust: None,
        };
        let heard = channels
            .iter()
            .zip(&score.waveforms)
            .map(|(channel, own)| excerpt(channel, own, [start, start, end]));
        let found = layer.corrected(&Vec::from_iter(heard), self.control)?;

        let mut replaced: Vec<(usize, usize, Samples)> = Vec::new();
        for (index, samples) in found {
            let channel = &channels[index];
            let turns = channel.carrier.map_or(0.0, |carrier| (carrier * start).fract());
            let back = Complex64::cis(-channel.q_sign * TAU * turns);
            let samples = Vec::from_iter(samples.iter().map(|sample| sample * back));
            replaced.push((
                index,
                channel.awg.played(start),
                quantise(channel, &samples, Rounding::Diffused),
            ));
        }
        let mut swap = |score: &mut Score| {
            for (channel, first, samples) in &mut replaced {
                score.waveforms[*channel][*first..][..samples.len()].swap_with_slice(samples);
            }
            replaced.iter().map(|&(channel, ..)| channel).collect::<Vec<_>>()
        };
        let (changed, mut after) = (swap(score), errors.to_vec());
        if !changed.is_empty() {
            self.judge(score, ending, &mut after)?;
        }
        let shortfall = |errors: &[InContext]| -> f64 {
            let excess = |&at: &usize| errors[at].fitted_infidelity / score.windows[at].goal;
            ending.iter().map(|window| excess(window).max(1.0).ln()).sum()
        };
        if shortfall(&after) > shortfall(errors) {
            swap(score);
            return Ok(Vec::new());
        }
        errors.clone_from_slice(&after);
        Ok(changed)
    }

    /// A tile for each gate, and one for each qubit that is in none. None if a mode is in two gates.
    fn tiles(
        &self,
        score: &Score,
        stretch: &Stretch,
        pinned: &[bool],
        errors: &[InContext],
    ) -> Option<Vec<Tile>> {
        let (mut tiles, mut is_taken) = (Vec::new(), vec![false; pinned.len()]);
        let mut order = stretch.windows.clone();
        order.sort_by_key(|&index| (score.windows[index].gate.is_none(), index));
        for index in order {
            let window = &score.windows[index];
            let mut modes = [&window.modes[..], &window.helpers].concat();
            modes.sort_unstable();
            match (window.gate, modes.iter().any(|&mode| is_taken[mode])) {
                (Some(_), true) => return None,
                (None, true) => continue,
                (_, false) => modes.iter().for_each(|&mode| is_taken[mode] = true),
            }
            let place = |mode: &usize| window.modes.binary_search(mode).ok();
            let dimension = |mode: &usize| place(mode).map_or(1, |_| self.chip.dimensions[*mode]);
            let mut gate = Gate::on_levels(
                &Vec::from_iter(modes.iter().map(dimension)),
                window.matrix.clone(),
            );
            let angle = |mode: &usize| {
                TAU * (score.frames[*mode] * stretch.start).fract()
                    - place(mode).map_or(0.0, |own| window.pending[own])
            };
            gate.matrix = seen_from(&gate, &Vec::from_iter(modes.iter().map(angle))).into();
            gate.basis = self.chip.basis;

            let role = match window.gate {
                _ if window.measured.is_some() || modes.iter().any(|&mode| pinned[mode]) => {
                    Role::Fixed(window.tones.iter().map(|tone| tone.channel).collect())
                }
                Some(_) => Role::Gate,
                None => Role::Wait,
            };
            let duration = window.end().min(stretch.end) - stretch.start;
            // The parts of a long wait may add as amplitudes.
            let share = (duration / window.duration).min(1.0);
            tiles.push(Tile {
                pulse: window.gate.map_or(&self.idle, |gate| &self.pulses[gate]).clone(),
                goal: window.goal.min(1.0) * share * share,
                misses: errors[index].fitted_infidelity > window.goal,
                modes,
                gate,
                role,
                duration,
            });
        }
        for mode in (0..pinned.len()).filter(|&mode| !is_taken[mode] && self.chip.is_qubit(mode)) {
            let states = self.chip.dimensions[mode];
            let idle = Gate::on_levels(&[states], Matrix::identity(states, states).into());
            tiles.push(Tile {
                modes: vec![mode],
                gate: Gate { basis: self.chip.basis, ..idle },
                role: Role::Bystander,
                duration: stretch.end - stretch.start,
                pulse: self.idle.clone(),
                goal: 1.0,
                misses: false,
            });
        }
        Some(tiles)
    }

    fn judge(
        &self,
        score: &Score,
        windows: &[usize],
        errors: &mut [InContext],
    ) -> Result<(), Error> {
        let judged = Context::new(self.chip, score)
            .errors(windows.iter().map(|&at| &score.windows[at]), self.control)?;
        windows.iter().zip(judged).for_each(|(&window, error)| errors[window] = error);
        Ok(())
    }

    /// Makes a gate follow what was `added` to the pending phases before it. Gives whether any
    /// samples have changed.
    fn turn(&self, score: &mut Score, window: usize, added: impl Fn(usize) -> f64) -> bool {
        let (window, mut has_turned) = (&mut score.windows[window], false);
        if window.gate.is_some() {
            window
                .pending
                .iter_mut()
                .zip(&window.modes)
                .for_each(|(phase, &mode)| *phase += added(mode));
        }
        for tone in &mut window.tones {
            let Some(angle) = tone.reference.map(&added).filter(|&angle| angle != 0.0) else {
                continue;
            };
            let channel = &self.chip.hardware.channels[tone.channel];
            let turn = Complex64::cis(-channel.q_sign * angle);
            let played = &mut score.waveforms[tone.channel][tone.first..][..tone.samples.len()];
            let turned =
                played.iter().zip(&tone.samples).map(|(sum, own)| sum + own * (turn - 1.0));
            played.copy_from_slice(&quantise(channel, &Vec::from_iter(turned), Rounding::Diffused));
            tone.samples.iter_mut().for_each(|sample| *sample *= turn);
            has_turned = true;
        }
        has_turned
    }

    /// By mode, whether a tuned gate depends on its angle in a way that no phase of a tone makes up for.
    fn pinned(&self, score: &Score) -> Vec<bool> {
        let mut pinned = vec![false; self.chip.dimensions.len()];
        for window in score.windows.iter().filter(|window| window.measured.is_some()) {
            let dimensions =
                Vec::from_iter(window.modes.iter().map(|&mode| self.chip.dimensions[mode]));
            let gate = Gate::on_levels(&dimensions, window.matrix.clone());
            let depends = |(own, mode): (usize, &usize)| {
                let angles =
                    Vec::from_iter((0..dimensions.len()).map(|other| f64::from(other == own)));
                let change: Matrix = seen_from(&gate, &angles) - &*window.matrix;
                change.norm() > ZERO_ENTRY
                    && window.tones.iter().all(|tone| tone.reference != Some(*mode))
            };
            if window.modes.iter().enumerate().any(depends) {
                window.modes.iter().for_each(|&mode| pinned[mode] = true);
            }
        }
        pinned
    }

    /// In the order of time, each on the sample grid of all the channels.
    fn stretches(&self, score: &Score) -> Vec<Stretch> {
        let grid = sample_grid(&self.chip.hardware.channels).unwrap_or(score.duration);
        let gates = score.windows.iter().filter(|window| window.gate.is_some());
        let on_grid = |w: &Window| {
            [
                ((w.start + TOUCHING) / grid).floor() * grid,
                ((w.end() - TOUCHING) / grid).ceil() * grid,
            ]
        };
        let mut spans = Vec::from_iter(gates.map(on_grid));
        spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let mut edges = vec![0.0];
        for [start, end] in spans.into_iter().chain([[score.duration; 2]]) {
            let last = edges.len() - 1;
            if start + TOUCHING < edges[last] {
                edges[last] = end.max(edges[last]);
                continue;
            }
            for edge in [start, end] {
                if edge > edges[edges.len() - 1] + TOUCHING {
                    edges.push(edge);
                }
            }
        }
        let stretch = |pair: &[f64]| Stretch { start: pair[0], end: pair[1], windows: Vec::new() };
        let mut stretches = Vec::from_iter(edges.windows(2).map(stretch));
        let mut order = Vec::from_iter(0..score.windows.len());
        order.sort_by(|&a, &b| score.windows[a].end().total_cmp(&score.windows[b].end()));
        for index in order {
            let window = &score.windows[index];
            let first = stretches.partition_point(|stretch| stretch.end <= window.start + TOUCHING);
            let within = stretches[first..]
                .iter_mut()
                .take_while(|stretch| stretch.start < window.end() - TOUCHING);
            within.for_each(|stretch| stretch.windows.push(index));
        }
        stretches
    }
}
