//! From a layer's samples as given to those that hold in it.

use std::rc::Rc;

use super::expansion::{Expansion, mean_square};
use super::plan::{Plan, is_drive};
use super::term::{ContextError, residual};
use super::{Layer, Role, Tile, starts};
use crate::base::parallel::try_map;
use crate::optimise::budget::{Budget, Log, Pace, Stop};
use crate::optimise::cost::{self, Cost, Ensemble, Point, Resolution};
use crate::optimise::refine::Descent;
use crate::optimise::variables::Variables;
use crate::problem::{Hardware, Problem};
use crate::signal::{Rounding, Samples, energy, quantise};
use crate::simulate::Simulation;
use crate::{Control, Error, Stage};

/// The share of each goal at which descent stops. The rest is room for what the clusters leave out.
const AIM: f64 = 0.8;
/// The same for the goals of the other terms, which the clusters know exactly.
const EXACT_AIM: f64 = 0.95;
/// The gradients of one descent, its patience, and the gradients over which its pace is judged.
const EFFORT: usize = 600;
const PATIENCE: f64 = 0.2;
const SPAN: usize = 25;
/// The last two, once the goals hold and only the aim is left.
const WITHIN: (f64, usize) = (0.02, 6);
/// The fine models play again once the cost has fallen by this factor, or after so many gradients.
const FALL: f64 = 20.0;
const AGE: usize = 150;
/// A tile counts for less once its error is this many times the usual one: it may be beyond help.
const OUTLIER: f64 = 5.0;
/// A pulse on a qubit that waits must cut what it is to cure by this factor.
const WORTH: f64 = 3.0;
/// A gentler pulse is preferred while it leaves at most this many times as much as the best.
const ALIKE: f64 = 1.5;
/// A silent line of a qubit that waits plays once that qubit's own error is this share of the goal.
const DISTURBED: f64 = 0.05;

struct Correction<'a> {
    layer: &'a Layer<'a>,
    plan: Plan,
    expansion: Rc<Expansion>,
    cost: Cost,
    budget: Budget<'a>,
}

/// Samples on the expansion's channels, and how far they are from the goals.
#[derive(Clone)]
struct Candidate {
    samples: Vec<Samples>,
    distance: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Remedy {
    Parking,
    Decoupling,
}

impl Layer<'_> {
    /// The channels of the chip whose `samples` are to change, each with its new ones, quantised.
    /// Samples have no padding. After an interrupt they are the best so far.
    pub fn corrected(
        &self,
        samples: &[Samples],
        control: &Control,
    ) -> Result<Vec<(usize, Samples)>, Error> {
        let (plan, log) = (Plan::to_correct(self, samples), Log::default());
        if plan.owners.iter().all(Option::is_none) {
            return Ok(Vec::new());
        }
        let budget = Budget::new(&log, control);
        let prepared = control
            .within_grace(|own| Correction::new(self, plan, samples, budget, &own.impatient()))?;
        let Some(mut correction) = prepared else { return Ok(Vec::new()) };
        let places = correction.expansion.channels.clone();
        let given: Vec<_> = places.iter().map(|&channel| samples[channel].clone()).collect();
        let best = correction.search(&given)?;
        let changed = places.into_iter().zip(best).zip(given).filter(|((_, new), old)| new != old);
        let channels = &self.chip.hardware.channels;
        Ok(changed
            .map(|((at, new), _)| (at, quantise(&channels[at], &new, Rounding::Diffused)))
            .collect())
    }
}

impl<'a> Correction<'a> {
    fn new(
        layer: &'a Layer,
        plan: Plan,
        samples: &[Samples],
        budget: Budget<'a>,
        control: &Control,
    ) -> Result<Self, Error> {
        let expansion = Rc::new(Expansion::new(layer, &plan, samples, control)?);
        let Expansion { clusters, alone, channels, .. } = &*expansion;
        let hardware = &layer.chip.hardware;
        // The terms on samples see the expansion's channels.
        let live = channels.iter().map(|&at| hardware.channels[at].clone()).collect();
        let first = &clusters[0].models.problem;
        let mut whole = Problem {
            hardware: Hardware { channels: live, ..first.hardware.clone() },
            ..first.clone()
        };
        whole.pulse.bandwidth = whole.pulse.bandwidth.filter(|_| layer.is_one_gate);

        let each =
            clusters.iter().map(|own| Resolution::of(&own.models.problem, &own.models.design));
        let resolution = each.max_by_key(|own| own.steps).expect("a tile is followed");
        let parts =
            clusters.iter().map(|own| (&own.models, &own.channels[..], &own.free_z_modes[..]));
        let ensemble = Ensemble::of_clusters(&whole, parts.collect(), resolution, control)?;

        let shaped = |(place, &channel): (usize, &usize)| {
            let owner = plan.owners[channel];
            let hearing = clusters.iter().position(|cluster| cluster.channels.contains(&place));
            let cluster = &clusters[owner.and_then(|tile| alone[tile]).or(hearing).unwrap_or(0)];
            let duration = owner.map_or(layer.duration, |tile| layer.tiles[tile].duration);
            let own = cluster.channels.iter().position(|&own| own == place).unwrap_or(0);
            (Variables::new(&cluster.models.lasting(duration), ensemble.grid.step, Vec::new()), own)
        };
        let variables = Variables::joined(channels.iter().enumerate().map(shaped));
        let cost = Cost::new(cost::goals(&whole), variables, ensemble);
        let mut correction = Self { layer, plan, expansion, cost, budget };
        correction.weigh(vec![1.0; layer.tiles.len()]);
        Ok(correction)
    }

    /// A gate's neighbours are decoupled only as a last resort, since that keeps them from gates of
    /// their own.
    fn search(&mut self, given: &[Samples]) -> Result<Vec<Samples>, Error> {
        let control = self.budget.control;
        let Some(mut best) = self.unless_stopped(|this, control| this.judged(given, control))?
        else {
            return Ok(given.to_vec());
        };
        let mut start = given.to_vec();
        let tries: &[&[Remedy]] = match self.layer.is_one_gate {
            true => &[&[Remedy::Parking], &[Remedy::Decoupling]],
            false => &[&[Remedy::Parking, Remedy::Decoupling]],
        };
        for (index, remedies) in tries.iter().enumerate() {
            let before = start.clone();
            for &remedy in *remedies {
                self.unless_stopped(|this, control| this.apply(remedy, &mut start, control))?;
            }
            if control.is_interrupted() || (index > 0 && start == before) {
                break;
            }
            self.budget.start_attempt();
            self.descend(&start, &mut best)?;
            if best.distance <= 0.0 {
                break;
            }
        }
        Ok(best.samples)
    }

    /// None if an interrupt came first.
    fn unless_stopped<T>(
        &mut self,
        work: impl FnOnce(&mut Self, &Control) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let control = self.budget.control;
        control.within_grace(|own| work(self, &own.impatient()))
    }

    /// Gives each qubit that waits, and needs it, the gentlest of the remedy's pulses that serves.
    fn apply(
        &mut self,
        remedy: Remedy,
        samples: &mut [Samples],
        control: &Control,
    ) -> Result<(), Error> {
        let (Layer { chip, tiles, frames, .. }, expansion) = (self.layer, self.expansion.clone());
        self.cost.assess(samples, control)?;
        for (place, &index) in expansion.channels.iter().enumerate() {
            let (channel, is_silent) =
                (&chip.hardware.channels[index], energy(&samples[place]) == 0.0);
            let waiting =
                self.plan.owners[index].filter(|&tile| is_silent && tiles[tile].role == Role::Wait);
            let Some(tile) = waiting else { continue };
            let (own, mode) = (&tiles[tile], tiles[tile].modes[0]);
            let pulses = match remedy {
                Remedy::Parking if channel.is_flux() => starts::parking(
                    channel,
                    &chip.hardware.modes[mode],
                    own.duration,
                    own.pulse.net_zero,
                ),
                Remedy::Decoupling if is_drive(channel) => starts::decoupling(
                    channel,
                    &chip.hardware.modes[mode],
                    frames[mode],
                    own.duration,
                ),
                _ => continue,
            };
            // A descent takes out what decoupling does to either tile alone.
            let harm = |ensemble: &Ensemble| {
                let [joint, local] =
                    expansion.interaction(tile, |cluster| residual(ensemble, cluster));
                if remedy == Remedy::Parking { joint + local } else { joint }
            };
            // The least share of a neighbour's goal that falls to this qubit.
            let share =
                |tile: usize| tiles[tile].goal / (1 + self.plan.linked(tile).count()) as f64;
            let enough = self.plan.linked(tile).map(share).fold(share(tile), f64::min);
            let ensemble = &mut self.cost.at.ensemble;
            let untreated = harm(ensemble);
            if untreated <= enough {
                continue;
            }
            let (silence, mut harms) = (samples[place].clone(), Vec::new());
            let mut play = |pulse: &Samples| {
                samples[place][..pulse.len()].copy_from_slice(pulse);
                ensemble.replay(place, &samples[place], control).map(|()| harm(ensemble))
            };
            for pulse in &pulses {
                harms.push(play(pulse)?);
                if harms[harms.len() - 1] <= enough.min(untreated / WORTH) {
                    break;
                }
            }
            let least = harms.iter().copied().fold(f64::INFINITY, f64::min);
            let chosen =
                harms.iter().position(|&harm| harm <= (ALIKE * least).min(untreated / WORTH));
            play(chosen.map_or(&silence, |at| &pulses[at]))?;
        }
        Ok(())
    }

    /// Keeps in `best` what the fine models find the best on the way.
    fn descend(&mut self, start: &[Samples], best: &mut Candidate) -> Result<(), Error> {
        let (budget, control) = (self.budget.part(EFFORT), self.budget.control);
        let mut offer = |candidate: Candidate| {
            if candidate.distance < best.distance {
                *best = candidate;
            }
        };
        let Some(first) = self.unless_stopped(|this, control| this.judged(start, control))? else {
            return Ok(());
        };
        if first.distance <= 0.0 {
            offer(first);
            return Ok(());
        }
        offer(first);
        let playing = self.playing(start);
        let x = self.cost.at.variables.around(start, playing);
        let (mut descent, mut pace) = (Descent::new(x.len()), Pace::default());
        let mut point = self.cost.visit(x, control)?;
        while !point.x.is_empty() {
            self.reweigh(&point);
            point = self.cost.visit(point.x, control)?;
            let (anchored, mut age, mut distance) = (point.cost, 0, self.distance(&point));
            let escaped = self.cost.at.ensemble.largest(|scene| scene.escaped);
            let stop = loop {
                let is_within = distance < (EXACT_AIM / AIM).ln();
                let (patience, span) = if is_within { WITHIN } else { (PATIENCE, SPAN) };
                let stop = budget.with_patience(patience).stop(&pace, distance, span);
                // What lies beyond the cheap models' levels is known only from the last correction.
                let is_blind = age >= SPAN && point.cost < 2.0 * escaped;
                if stop.is_some() || age >= AGE || is_blind || FALL * point.cost < anchored {
                    break stop;
                }
                let Some(next) = descent.step(&mut self.cost, &point, control)? else {
                    break Some(Stop::Stalled);
                };
                let left = self.distance(&next);
                pace.record(distance - left, 1);
                budget.spend(1);
                (point, distance, age) = (next, left, age + 1);
                budget.record(Stage::Refine, pace.effort(), self.worst());
            };
            let samples = point.samples.clone();
            let Some(candidate) =
                self.unless_stopped(|this, control| this.judged(&samples, control))?
            else {
                offer(Candidate { samples, distance });
                break;
            };
            // Just short of the aim is well within the goal.
            let is_done =
                candidate.distance <= if stop == Some(Stop::Reached) { 0.05 } else { 0.0 };
            let is_stuck = age == 0 || stop.is_some_and(|stop| stop != Stop::Reached);
            offer(if is_done { Candidate { distance: 0.0, ..candidate } } else { candidate });
            if is_done || is_stuck {
                break;
            }
        }
        Ok(())
    }

    /// The channels that may play, less the silent ones that nothing calls for.
    fn playing(&self, samples: &[Samples]) -> Vec<usize> {
        let (channels, tiles) = (&self.layer.chip.hardware.channels, &self.layer.tiles);
        let local = self.expansion.parts(|cluster| residual(&self.cost.at.ensemble, cluster)).local;
        let plays = |&place: &usize| {
            let index = self.expansion.channels[place];
            self.plan.owners[index].is_some_and(|tile| {
                let is_disturbed = mean_square(&local[tile]) > DISTURBED * tiles[tile].goal;
                energy(&samples[place]) > 0.0
                    || tiles[tile].role == Role::Gate
                    || (is_disturbed && is_drive(&channels[index]))
            })
        };
        (0..samples.len()).filter(plays).collect()
    }

    /// Plays `samples` on the fine models, and corrects the cheap ones by that.
    fn judged(&mut self, samples: &[Samples], control: &Control) -> Result<Candidate, Error> {
        self.cost.assess(samples, control)?;
        let clusters = &self.expansion.clusters;
        let truths = try_map(
            self.cost.at.ensemble.scenes.iter().zip(clusters),
            true,
            |(scene, cluster)| {
                let simulation = Simulation::new(&scene.fine.system, &cluster.heard(samples));
                let played = simulation.run_stably(&scene.fine.target.inputs, 0, control)?;
                Ok::<_, Error>(scene.truth(played, &[]))
            },
        )?;
        self.cost.at.ensemble.anchor(&truths);
        // What a neighbour mixes into the forbidden levels is no fault of a pulse.
        let alone = self.expansion.alone.iter().flatten().count();
        self.cost.at.ensemble.scenes[alone..]
            .iter_mut()
            .for_each(|scene| scene.exposure_ratio = 0.0);
        let point = self.cost.read(samples, control)?;
        Ok(Candidate { distance: self.distance(&point), samples: point.samples })
    }

    /// By tile, at the samples last played. For one gate, the one error of them all.
    fn errors(&self) -> Vec<f64> {
        let ensemble = &self.cost.at.ensemble;
        let parts = self.expansion.parts(|cluster| residual(ensemble, cluster));
        let escaped =
            self.expansion.alone.iter().map(|own| own.map(|at| ensemble.scenes[at].escaped));
        if self.layer.is_one_gate {
            return vec![parts.total() + escaped.flatten().sum::<f64>()];
        }
        let errors = self.expansion.errors(&parts).into_iter().zip(escaped);
        errors.map(|(error, escaped)| escaped.map_or(0.0, |escaped| error + escaped)).collect()
    }

    fn worst(&self) -> f64 {
        self.errors().into_iter().fold(0.0, f64::max)
    }

    /// The sum of ln(value / aim) over what misses its aim, at `point`, which was the last played.
    fn distance(&self, point: &Point) -> f64 {
        let errors = self
            .errors()
            .into_iter()
            .zip(&self.layer.tiles)
            .map(|(error, tile)| error / (AIM * tile.goal));
        let others =
            point.readings.iter().filter_map(|own| Some(own.value / (EXACT_AIM * own.goal?)));
        errors.chain(others).map(|excess| if excess <= 1.0 { 0.0 } else { excess.ln() }).sum()
    }

    /// Weighs each tile by its goal, and doubles the weight of another term that misses its own.
    fn reweigh(&mut self, point: &Point) {
        for ((_, weight), reading) in self.cost.terms.iter_mut().zip(&point.readings) {
            if reading.goal.is_some_and(|goal| reading.value > EXACT_AIM * goal) {
                *weight *= 2.0;
            }
        }
        if self.layer.is_one_gate {
            return;
        }
        let (tiles, strictest) = (&self.layer.tiles, self.layer.goal.infidelity);
        let excesses: Vec<_> =
            self.errors().iter().zip(tiles).map(|(error, tile)| error / tile.goal).collect();
        let mut missing: Vec<_> = excesses.iter().copied().filter(|&excess| excess > AIM).collect();
        missing.sort_by(f64::total_cmp);
        let ceiling = OUTLIER * missing.get(missing.len() / 2).copied().unwrap_or(1.0);
        let weight =
            |(excess, tile): (&f64, &Tile)| (ceiling / excess).min(1.0) * strictest / tile.goal;
        self.weigh(excesses.iter().zip(tiles).map(weight).collect());
    }

    fn weigh(&mut self, weights: Vec<f64>) {
        let share = if self.layer.is_one_gate { 0.5 } else { 1.0 };
        self.cost.terms[0].0 =
            Box::new(ContextError { expansion: self.expansion.clone(), weights, share });
    }
}
