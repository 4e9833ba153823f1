//! From the gates and the calibration to all that a tuning starts with. Nothing is played here.

use super::estimate::{CountsModel, IdealGate, Kind, Qubit, Site};
use super::gate::{TunableGate, qubits_of, refusal};
use super::probe::probe;
use super::pulse::TwinPulse;
use super::render;
use super::schedule::{Schedule, fewest_shots};
use super::sites::site;
use crate::base::error::require;
use crate::physics::Truncation;
use crate::problem::{Bound, Channel, DriveOperator, Hardware, Problem};
use crate::sequence::Tail;
use crate::signal::Samples;
use crate::{Control, Error, InputError};

/// In ns: the rest after a pulse on I/Q channels, for echoes, and after one on a real channel,
/// whose line settles more slowly.
const GAPS: [f64; 2] = [16.0, 80.0];
/// In ns, for a mode with neither `t1` nor `t2`.
const COHERENCE: f64 = 50e3;
/// In GHz: how far a frame may be from its qubit, and two gates' carriers from each other.
const FURTHEST: f64 = 5e-3;

/// A gate to tune.
pub struct GivenGate {
    pub name: String,
    /// On the lab's calibration, with bare frequencies and the bundle's own carriers.
    pub problem: Problem,
    pub waveforms: Vec<Samples>,
    /// As the bundle states them, by modelled mode.
    pub frames: Vec<f64>,
}

/// What a tuning would play.
#[derive(Clone, Debug, serde::Serialize)]
pub struct ShotPlan {
    pub shots: u64,
    /// The calls of the lab.
    pub rounds: usize,
    pub longest_sequence_ns: f64,
    /// By channel, the most samples in a waveform.
    pub longest_samples: indexmap::IndexMap<String, usize>,
}

pub struct Setup {
    pub(super) gates: Vec<TunableGate>,
    pub(super) probes: Vec<TwinPulse>,
    /// Its pulses are the gates, and then the probes.
    pub(super) model: CountsModel,
    pub(super) schedule: Schedule,
}

impl Setup {
    /// `drives` has each qubit of the gates alone with its own I/Q channel, in the device's order.
    /// A `gap` takes the place of the usual rest after each pulse.
    pub fn new(
        subjects: Vec<GivenGate>,
        mut drives: Vec<Hardware>,
        shots: u64,
        gap: Option<f64>,
        control: &Control,
    ) -> Result<Self, Error> {
        let mut qubits: Vec<_> = drives.iter().map(|alone| qubit(alone, &subjects)).collect();
        let gates =
            subjects.into_iter().enumerate().map(|(index, subject)| gate(index, subject, &qubits));
        let mut gates = gates.collect::<Result<Vec<_>, _>>()?;
        // A pair's model dresses its qubits, so it has the last word.
        for gate in [1, 2]
            .into_iter()
            .flat_map(|size| gates.iter().filter(move |g| g.pulse.qubits.len() == size))
        {
            for (&qubit, ladder) in gate.pulse.qubits.iter().zip(gate.pulse.ladders(control)?) {
                [qubits[qubit].frequency, qubits[qubit].anharmonicity] = ladder;
            }
        }
        let ladders: Vec<_> = qubits.iter().map(|q| [q.frequency, q.anharmonicity]).collect();
        let shared = render::channels(gates.iter().map(|gate| &gate.pulse));
        for gate in &mut gates {
            gate.pulse.match_ladders(&ladders, control)?;
            require_playable(gate, &qubits, &shared)?;
        }

        let mut probes = Vec::new();
        for (index, (qubit, alone)) in qubits.iter().zip(&mut drives).enumerate() {
            let channel = &mut alone.channels[0];
            channel.carrier = shared
                .iter()
                .find(|c| c.name == channel.name)
                .map_or(channel.carrier, |c| c.carrier);
            let lower = probe((index, qubit), 0, alone, control)?.ok_or_else(|| {
                let (mode, channel) = (&qubit.name, &alone.channels[0].name);
                let why = format!(
                    "`{channel}` cannot turn {mode} by 90°: check its carrier and strength"
                );
                InputError::new("device.channels", why)
            })?;
            probes.extend([lower].into_iter().chain(probe((index, qubit), 1, alone, control)?));
        }

        let mut nominals = Vec::new();
        for gate in &gates {
            let is_slow = gate.pulse.twin.channels.iter().any(|channel| channel.carrier.is_none());
            let tail = Tail::new(&gate.problem, &gate.pulse.samples).length();
            let gap = gap.unwrap_or(GAPS[usize::from(is_slow)].max(tail));
            nominals.push(gate.pulse.nominal(gap, control)?);
        }
        let shortest =
            nominals.iter().filter(|n| n.qubits.len() == 1).map(|n| n.gap).reduce(f64::min);
        for probe in &probes {
            nominals.push(probe.nominal(gap.or(shortest).unwrap_or(GAPS[0]), control)?);
        }
        let pulses: Vec<_> = gates.iter().map(|gate| &gate.pulse).chain(&probes).collect();
        let periods: Vec<_> =
            nominals.iter().map(|nominal| nominal.duration + nominal.gap).collect();
        let mut sites: Vec<Site> = Vec::new();
        for (index, gate) in gates.iter().enumerate() {
            let own = &gate.pulse.qubits;
            let is_within = |other: &TunableGate| {
                other.pulse.qubits.len() > own.len() && other.pulse.qubits.contains(&own[0])
            };
            if !gates.iter().any(is_within) && !sites.iter().any(|site| site.holds(own)) {
                sites.push(site(&gates[index], &qubits, &pulses, &periods, control)?);
            }
        }

        let fewest = fewest_shots(&sites);
        let why = format_args!("{shots} are too few to fit these gates: give at least {fewest}");
        require(shots >= fewest, "shots", why)?;
        let schedule = Schedule::new(&sites, shots);
        Ok(Self { model: CountsModel::new(qubits, sites, nominals), gates, probes, schedule })
    }

    pub fn plan(&self) -> ShotPlan {
        let (model, pulses) = (&self.model, self.pulses());
        let mut longest_samples = indexmap::IndexMap::new();
        for (index, site) in model.sites.iter().enumerate() {
            for channel in render::channels(model.pulses_of(index).map(|pulse| pulses[pulse])) {
                let most: &mut usize = longest_samples.entry(channel.name).or_default();
                *most = channel.awg.padded(channel.awg.played(site.longest)).max(*most);
            }
        }
        ShotPlan {
            shots: self.schedule.shots,
            rounds: self.schedule.rounds.len(),
            longest_sequence_ns: model.sites.iter().map(|site| site.longest).fold(0.0, f64::max),
            longest_samples,
        }
    }

    pub(super) fn pulses(&self) -> Vec<&TwinPulse> {
        self.gates.iter().map(|gate| &gate.pulse).chain(&self.probes).collect()
    }
}

/// Its frequencies are filled in from the gates' models.
fn qubit(alone: &Hardware, subjects: &[GivenGate]) -> Qubit {
    let mode = &alone.modes[0];
    let modelled = subjects.iter().flat_map(|subject| &subject.problem.hardware.modes);
    let levels = modelled.filter(|other| other.name == mode.name).map(|other| other.verify_levels);
    Qubit {
        name: mode.name.clone(),
        levels: levels.fold(mode.verify_levels.min(3), usize::min),
        frequency: 0.0,
        anharmonicity: 0.0,
        coherence: mode.t1.into_iter().chain(mode.t2).reduce(f64::min).unwrap_or(COHERENCE),
    }
}

fn gate(index: usize, subject: GivenGate, qubits: &[Qubit]) -> Result<TunableGate, InputError> {
    let GivenGate { name, problem, waveforms, frames } = subject;
    let (modes, matrix) = qubits_of(&problem).map_err(|why| refusal(&name, why))?;
    let place = |&mode: &usize| {
        let qubit =
            qubits.iter().position(|qubit| qubit.name == problem.hardware.modes[mode].name)?;
        Some([qubit, mode, qubits[qubit].levels])
    };
    let places: Vec<_> = modes.iter().filter_map(place).collect();
    let twin = problem.hardware.clone();
    let mut pulse =
        TwinPulse::new(Kind::Gate, &places, twin, Truncation::design(&problem), problem.duration);
    for (channel, mut samples) in problem.hardware.channels.iter().zip(waveforms) {
        samples.truncate(channel.awg.played(problem.duration));
        pulse.samples.push(samples);
    }
    let own = |all: &[f64]| modes.iter().map(|&mode| all[mode]).collect();
    let (frames, z_phases) = (own(&frames), own(&problem.gate.z_phases));
    let goal =
        IdealGate { pulse: index, matrix, frames, z_phases, virtual_z: problem.gate.virtual_z };
    Ok(TunableGate { name, pulse, goal, problem })
}

/// Sequences turn a gate's phase freely, and play each channel on one carrier.
fn require_playable(
    gate: &TunableGate,
    qubits: &[Qubit],
    shared: &[Channel],
) -> Result<(), InputError> {
    let refuse = |why: String| Err(refusal(&gate.name, why));
    for (&qubit, frame) in gate.pulse.qubits.iter().zip(&gate.goal.frames) {
        let Qubit { name, frequency, .. } = &qubits[qubit];
        if (frame - frequency).abs() > FURTHEST {
            return refuse(format!(
                "its frame for {name} is at {frame:.6} GHz, and the lab has that qubit at \
                 {frequency:.6} GHz: compile it on the lab's calibration, with `frame: qubits`"
            ));
        }
    }
    for (channel, samples) in gate.pulse.twin.channels.iter().zip(&gate.pulse.samples) {
        let name = &channel.name;
        let first = shared.iter().find(|first| first.name == *name).and_then(|first| first.carrier);
        if channel.carrier.zip(first).is_some_and(|(own, first)| (own - first).abs() > FURTHEST) {
            return refuse(format!(
                "another gate plays `{name}` on another carrier: compile both on one calibration, \
                 or tune them apart"
            ));
        }
        let only_shifts =
            channel.is_flux() || channel.drives.iter().all(|d| d.operator == DriveOperator::Z);
        if channel.carrier.is_none() && !only_shifts {
            return refuse(format!(
                "`{name}` drives without a carrier, so its phase cannot be turned"
            ));
        }
        let is_turnable =
            samples.iter().all(|sample| sample.norm() <= channel.limit * (1.0 + 1e-9));
        if channel.bound == Bound::Quadrature && !is_turnable {
            return refuse(format!(
                "at another phase, `{name}` would pass its limit: compile with `bound: modulus`"
            ));
        }
    }
    Ok(())
}
