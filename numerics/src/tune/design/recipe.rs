//! Sequences of the form: prepare, repeat a germ of one or two pulses, and measure.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::tune::estimate::{CountsModel, Kind, PulseTrain, Step, Vector};

const MOST_REPEATS: f64 = 64.0;
/// What an empty germ waits for, in ns.
const WAIT: f64 = 48.0;
/// Further rests, of up to this many ns, turn the qubits and their leakage against each other.
const MOST_REST: f64 = 16.0;

/// A pulse, and its phase in its transition's frame.
pub type Turn = (usize, f64);

#[derive(Clone, Debug)]
pub struct Recipe {
    pub site: usize,
    /// By the qubit's position.
    prepare: [Vec<Turn>; 2],
    germ: Vec<Turn>,
    /// The phase that each repeat adds: a virtual Z between them.
    advance: f64,
    rest: f64,
    pub repeats: usize,
    measure: [Vec<Turn>; 2],
}

impl Recipe {
    pub fn random(
        model: &CountsModel,
        site: usize,
        with_gates: bool,
        rng: &mut ChaCha8Rng,
    ) -> Self {
        let of_kind = |kind: Kind| -> Vec<_> {
            model
                .pulses_of(site)
                .filter(|&pulse| model.actions[pulse].nominal.kind == kind)
                .collect()
        };
        let (mut gates, probes) = (of_kind(Kind::Gate), of_kind(Kind::Probe(0)));
        // A two-qubit gate has many more errors to find.
        let is_pair = |&pulse: &usize| model.actions[pulse].nominal.qubits.len() == 2;
        let pairs: Vec<_> = gates.iter().copied().filter(is_pair).collect();
        gates.extend(pairs.repeat(3));
        let sources: &[&[usize]] = match rng.random_range(0..10) {
            0 => &[],
            1 if !with_gates => &[&probes],
            _ if !with_gates => &[],
            1 | 2 => &[&gates, &probes],
            3 => &[&gates, &gates],
            _ => &[&gates],
        };
        let turn = |source: &&[usize]| (source[rng.random_range(0..source.len())], angle(rng));
        let germ: Vec<_> = sources.iter().map(turn).collect();

        let qubits = &model.sites[site].qubits;
        let is_joint = germ.iter().any(|(pulse, _)| is_pair(pulse)) || rng.random_bool(0.4);
        let first = rng.random_range(0..qubits.len());
        let main = germ.first().map_or(qubits[first], |&(p, _)| model.actions[p].nominal.qubits[0]);
        let mut fiducials = |leaking: f64| {
            let leaks = rng.random_bool(leaking).then(|| rng.random_range(0..qubits.len()));
            [0, 1].map(|position| match qubits.get(position) {
                Some(&qubit) if is_joint || qubit == main => {
                    let leaks = leaks.is_some_and(|leaks| leaks == position || !is_joint);
                    fiducial(model, qubit, leaks, rng)
                }
                _ => Vec::new(),
            })
        };
        let (prepare, mut measure) = (fiducials(0.3), fiducials(0.5));
        measure.iter_mut().for_each(|turns| turns.reverse());
        Self {
            site,
            prepare,
            germ,
            advance: if rng.random_bool(0.2) { 0.0 } else { angle(rng) },
            rest: rng.random_range(0.0..MOST_REST),
            repeats: MOST_REPEATS.powf(rng.random::<f64>().sqrt()).round() as usize,
            measure,
        }
    }

    /// This recipe with some parts from `other`, a little longer and a little detuned.
    pub fn varied(&self, other: Self, rng: &mut ChaCha8Rng) -> Self {
        let mut varied = self.clone();
        let parts = varied.prepare.iter_mut().chain(&mut varied.measure);
        for (own, other) in parts.zip(other.prepare.into_iter().chain(other.measure)) {
            match rng.random_range(0..6) {
                0 => *own = other,
                1 => {
                    let turn = angle(rng);
                    own.iter_mut().for_each(|(_, phase)| *phase += turn);
                }
                _ => {}
            }
        }
        match rng.random_range(0..6) {
            0 => varied.germ = other.germ,
            1 => varied.rest = other.rest,
            2 => varied.advance = other.advance,
            _ => varied.advance += rng.random_range(-1.0..1.0) / self.repeats as f64,
        }
        let repeats = self.repeats as f64 * rng.random_range(1.0..2.5);
        Self { repeats: repeats.min(MOST_REPEATS).round() as usize, ..varied }
    }

    pub fn sequence(&self, model: &CountsModel, x: &Vector) -> PulseTrain {
        let mut writer = Writer::new(model, x, self.site);
        writer.play(self.prepare.iter().flatten().copied());
        for repeat in 0..self.repeats {
            let turned = |&(pulse, phase): &Turn| (pulse, phase + self.advance * repeat as f64);
            writer.play(self.germ.iter().map(turned));
            writer.wait(self.rest + if self.germ.is_empty() && repeat > 0 { WAIT } else { 0.0 });
        }
        writer.play(self.measure.iter().flatten().copied());
        writer.finish()
    }
}

/// Takes a qubit from level 0 to level 0, 1 or half-way, and then perhaps half-way on to level 2.
fn fiducial(model: &CountsModel, qubit: usize, leaks: bool, rng: &mut ChaCha8Rng) -> Vec<Turn> {
    let halves = [0, 1, 1, 2][rng.random_range(0..4)];
    let lower = model.probe(qubit, 0).map(|probe| vec![(probe, angle(rng)); halves]);
    let upper = model.probe(qubit, 1).filter(|_| leaks).map(|probe| (probe, angle(rng)));
    lower.into_iter().flatten().chain(upper).collect()
}

fn angle(rng: &mut ChaCha8Rng) -> f64 {
    rng.random_range(0.0..TAU)
}

/// Puts pulses one after another, each followed by its gap.
pub struct Writer<'a> {
    model: &'a CountsModel,
    x: &'a Vector,
    sequence: PulseTrain,
    now: f64,
}

impl<'a> Writer<'a> {
    pub fn new(model: &'a CountsModel, x: &'a Vector, site: usize) -> Self {
        Self { model, x, sequence: PulseTrain { site, steps: Vec::new(), duration: 0.0 }, now: 0.0 }
    }

    pub fn play(&mut self, turns: impl IntoIterator<Item = Turn>) {
        for (pulse, phase) in turns {
            let nominal = &self.model.actions[pulse].nominal;
            let level = if let Kind::Probe(level) = nominal.kind { level } else { 0 };
            let frame =
                self.model.transition(nominal.qubits[nominal.qubits.len() - 1], level, self.x);
            let phase = (phase + TAU * frame * self.now).rem_euclid(TAU);
            self.sequence.steps.push(Step { pulse, start: self.now, phase });
            self.sequence.duration = self.now + nominal.duration;
            self.wait(nominal.duration + nominal.gap);
        }
    }

    pub fn wait(&mut self, time: f64) {
        let grid = self.model.sites[self.sequence.site].grid;
        self.now = ((self.now + time) / grid - 1e-6).ceil().max(0.0) * grid;
    }

    /// The readout follows the last pulse.
    pub fn finish(self) -> PulseTrain {
        self.sequence
    }
}
