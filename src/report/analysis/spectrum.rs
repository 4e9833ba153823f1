//! The spectra of each channel's pulse, seed and feedback, and the transitions among them.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rustfft::FftPlanner;
use serde::Serialize;

use super::curve::Curve;
use crate::optimise::Compiled;
use crate::physics::System;
use crate::problem::{Channel, Problem};
use crate::{Control, Error};

/// The points on either side of zero.
const POINTS: usize = 128;
/// Up to this many samples are padded to twice their length, for a smoother curve.
const PADDED: usize = 1 << 14;
/// In dB.
const FLOOR: f64 = -160.0;

/// Frequencies are in GHz, from the carrier if there is one. Powers are in dB, with the largest of
/// the three at zero; each point has the largest power among the frequencies that it stands for.
#[derive(Serialize)]
pub struct Spectrum {
    pub channel: String,
    pub nyquist_ghz: f64,
    /// The axis is linear within this and logarithmic beyond, and so are the points.
    pub linear_within_ghz: f64,
    /// Of the delivered samples.
    pub pulse: Curve,
    pub seed: Option<Curve>,
    /// RIGA's pulse less the seed: the feedback of all its steps.
    pub feedback: Option<Curve>,
    pub transitions: Vec<Transition>,
}

#[derive(Serialize)]
pub struct Transition {
    pub mode: String,
    /// From this level to the next, with the other modes in level 0.
    pub from: usize,
    pub frequency_ghz: f64,
}

pub fn spectra(
    compiled: &Compiled,
    system: &System,
    control: &Control,
) -> Result<Vec<Spectrum>, Error> {
    let (problem, energies) = (&compiled.problem, &system.eigen(control)?.energies);
    let mut planner = FftPlanner::new();
    let mut spectra = Vec::new();
    for (index, channel) in problem.hardware.channels.iter().enumerate() {
        let count = channel.awg.played(problem.duration);
        let padded = if count <= PADDED { (2 * count).max(4 * POINTS) } else { count };
        let fft = planner.plan_fft_forward(padded.next_power_of_two());
        let power = |samples: &mut dyn Iterator<Item = Complex64>| {
            control.check()?;
            let mut bins: Vec<_> = samples.take(count).map(|x| channel.mixed(x)).collect();
            bins.resize(fft.len(), Complex64::ZERO);
            fft.process(&mut bins);
            Ok::<Vec<f64>, Error>(bins.iter().map(Complex64::norm_sqr).collect())
        };
        let mut powers = vec![power(&mut compiled.waveforms[index].iter().copied())?];
        if let Some(smooth) = &compiled.evidence.search.smooth {
            let (seed, riga) = (&smooth.seed[index], &smooth.riga[index]);
            powers.push(power(&mut seed.iter().copied())?);
            powers.push(power(&mut riga.iter().zip(seed).map(|(riga, seed)| riga - seed))?);
        }

        let peak = powers.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
        let linear = (2 * occupied_bins(&powers[0])).clamp(8, fft.len() / 2);
        let (stretches, bin) =
            (stretches(fft.len() / 2, linear), channel.awg.rate / fft.len() as f64);
        let sides: &[isize] = if channel.carrier.is_some() { &[-1, 1] } else { &[1] };
        let mut curves = powers.iter().map(|power| {
            let mut points = Vec::new();
            for (side, (first, last)) in
                sides.iter().flat_map(|s| stretches.iter().map(move |r| (s, r)))
            {
                let at = |k: isize| power[(side * k).rem_euclid(power.len() as isize) as usize];
                let largest = (*first..=*last).map(at).fold(0.0, f64::max);
                let frequency = (side * (first + last)) as f64 / 2.0 * bin;
                let decibels = (10.0 * (largest / peak).log10()).max(FLOOR);
                points.push((frequency, (10.0 * decibels).round() / 10.0));
            }
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            points.dedup_by(|a, b| a.0 == b.0);
            points.into_iter().collect::<Curve>()
        });
        spectra.push(Spectrum {
            channel: channel.name.clone(),
            nyquist_ghz: channel.awg.rate / 2.0,
            linear_within_ghz: linear as f64 * bin,
            pulse: curves.next().unwrap_or_default(),
            seed: curves.next(),
            feedback: curves.next(),
            transitions: transitions(problem, system, energies, channel),
        });
    }
    Ok(spectra)
}

/// The bins on either side of zero that hold 99 % of the power.
fn occupied_bins(power: &[f64]) -> usize {
    let mut missing = 0.99 * power.iter().sum::<f64>() - power[0];
    let reached = |&k: &usize| {
        missing -= power[k] + power[power.len() - k];
        missing <= 0.0
    };
    (1..power.len() / 2).find(reached).unwrap_or(power.len() / 2)
}

/// The first and last bin of each point, from 0 to `nyquist`, evenly in asinh(bin / `linear`).
fn stretches(nyquist: usize, linear: usize) -> Vec<(isize, isize)> {
    let reach = (nyquist as f64 / linear as f64).asinh();
    let last = |point: usize| (reach * point as f64 / POINTS as f64).sinh() * linear as f64;
    let mut lasts: Vec<_> = (0..=POINTS).map(|point| last(point).round() as isize).collect();
    lasts.insert(0, -1);
    lasts.dedup();
    lasts.windows(2).map(|pair| (pair[0] + 1, pair[1])).collect()
}

/// The lowest two transitions of the modes that the channel drives, and the lowest of those that it
/// can reach through a coupling, as far as they lie in the AWG's band.
fn transitions(
    problem: &Problem,
    system: &System,
    energies: &[f64],
    channel: &Channel,
) -> Vec<Transition> {
    let space = system.space();
    let mut transitions = Vec::new();
    for (index, mode) in problem.hardware.modes.iter().enumerate() {
        let driven = channel.drives.iter().any(|drive| drive.mode == index);
        let count = if driven { 2 } else { usize::from(!system.hamiltonian.coupling.is_zero()) };
        for from in 0..count.min(space.levels()[index] - 1) {
            let energy = |level: usize| energies[level * space.stride(index)] / TAU;
            let frequency_ghz =
                (energy(from + 1) - energy(from)).abs() - channel.carrier.unwrap_or(0.0);
            if frequency_ghz.abs() <= channel.awg.rate / 2.0 {
                transitions.push(Transition { mode: mode.name.clone(), from, frequency_ghz });
            }
        }
    }
    transitions
}
