//! Exchange couplings: the user's, the files', or those that the lab's CZ implies.
//!
//! A flux CZ holds 11 at its crossing with 02 for one whole swing. Their matrix element is √2 g, so
//! the swing takes 1 / (2√2 g).

use std::f64::consts::SQRT_2;
use std::ops::RangeInclusive;

use indexmap::IndexMap;

use super::calibration::{Cz, Pair, Qubits, Role, mode_name};
use super::figure::{Figure, Statement, frequency, time};
use super::options::Options;
use super::supply::position;
use crate::base::error::InputError;
use crate::formats::text::listed;

/// In GHz. Outside lie figures in another unit.
const COUPLINGS: RangeInclusive<f64> = 1e-6..=0.5;
/// A pulse's edges make it longer than its swing, by up to this share.
const COUPLING_TOLERANCE: f64 = 0.25;
/// The share of its shift by which a CZ may miss the crossing on a parabola that was fitted.
const CROSSING_TOLERANCE: f64 = 0.05;

pub(super) struct Exchange {
    pub modes: [String; 2],
    pub strength: f64,
    /// Where it comes from, as a sentence.
    pub note: String,
}

pub(super) fn exchanges(
    pairs: Vec<Pair>,
    qubits: &Qubits,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Vec<Exchange>, InputError> {
    let mut pairs = among(pairs, qubits);
    for given in &options.couplings {
        let [a, b] = given.qubits.each_ref().map(|name| position(qubits, name, "--coupling"));
        let (a, b) = (a?, b?);
        pairs.entry([a.min(b), a.max(b)]).or_default().exchange =
            Figure::given(given.exchange.value(), "--coupling");
    }
    let is_uncoupled = pairs.is_empty() && qubits.len() > 1;
    let (mut exchanges, mut unknown, mut estimated) = (Vec::new(), Vec::new(), Vec::new());
    for (indices, Pair { mut exchange, cz, .. }) in pairs {
        let modes = indices.map(|index| mode_name(&qubits[index].name));
        let label = modes.join(",");
        let mut doubts = Vec::new();
        let estimates =
            cz.map(|cz| estimates(&cz, &modes, qubits, &mut doubts)).unwrap_or_default();
        warnings.extend(doubts.iter().map(|doubt| format!("`{label}`: {doubt}")));
        if !exchange.is_given {
            exchange.statements.extend(estimates.iter().cloned());
            check(&mut exchange);
        }
        let doubts = exchange.doubts.iter();
        warnings.extend(doubts.map(|doubt| format!("`{label}`: {doubt}: --coupling sets it")));
        let Some(strength) = exchange.value() else {
            unknown.push(label);
            continue;
        };
        let is_estimate = estimates.iter().any(|estimate| estimate.origin == exchange.origin());
        let lead = if is_estimate { "An estimate, from" } else { "From" };
        exchanges.push(Exchange {
            modes,
            strength,
            note: format!("{lead} {}.", exchange.origin()),
        });
        estimated.extend(is_estimate.then_some(label));
    }
    if !estimated.is_empty() {
        warnings.push(format!(
            "the coupling of {} is an estimate from the lab's CZ: --coupling A,B=3MHz gives a \
             measured one",
            listed(estimated.iter().map(String::as_str))
        ));
    }
    if is_uncoupled || !unknown.is_empty() {
        let pairs =
            if is_uncoupled { "any pair".into() } else { listed(unknown.iter().map(|s| &**s)) };
        warnings.push(format!(
            "the files lack the exchange coupling of {pairs}, so none is written: \
             --coupling A,B=3MHz supplies one"
        ));
    }
    Ok(exchanges)
}

/// The pairs of chosen modes by their positions, each once, whichever way round the files name it.
fn among(pairs: Vec<Pair>, qubits: &Qubits) -> IndexMap<[usize; 2], Pair> {
    let index = |name: &String| qubits.get_index_of(&mode_name(name));
    let mut among = IndexMap::<[usize; 2], Pair>::new();
    for pair in pairs {
        let [Some(a), Some(b)] = pair.qubits.each_ref().map(index) else { continue };
        if a == b {
            continue;
        }
        let known = among.entry([a.min(b), a.max(b)]).or_default();
        known.exchange.statements.extend(pair.exchange.statements);
        known.exchange.doubts.extend(pair.exchange.doubts);
        known.coupler = known.coupler.take().or(pair.coupler);
        known.cz = known.cz.take().or(pair.cz);
    }
    let coupler = |pair: &Pair| index(pair.coupler.as_ref()?);
    let through: Vec<_> = among.iter().filter_map(|(&k, p)| Some((k, coupler(p)?))).collect();
    for (key, c) in through.into_iter().filter(|&(_, c)| qubits[c].role == Role::Coupler) {
        // What was measured between the qubits already holds the path through their coupler.
        among[&key].exchange = Figure::default();
        among[&key].cz = None;
        for q in key {
            among.entry([q.min(c), q.max(c)]).or_default();
        }
    }
    among
}

fn check(exchange: &mut Figure) {
    exchange.sift(|Statement { value, origin }| {
        let shown = frequency(*value, 4);
        (!COUPLINGS.contains(&value.abs()))
            .then(|| format!("{origin} gives {shown}, which is no exchange coupling"))
    });
    let taken = exchange.value().unwrap_or_default();
    // A gate does not show the coupling's sign.
    exchange.statements.iter_mut().for_each(|other| other.value = other.value.copysign(taken));
    exchange.compare("the coupling", COUPLING_TOLERANCE * taken.abs(), 4);
}

/// What the CZ says of the coupling, the best first. Nothing, unless it shows signs of having been
/// calibrated: it meets the crossing, or it has phase corrections.
fn estimates(
    cz: &Cz,
    modes: &[String; 2],
    qubits: &Qubits,
    doubts: &mut Vec<String>,
) -> Vec<Statement> {
    if cz.pulses_coupler {
        doubts
            .push("the lab's CZ pulses a coupler, so it says nothing of the idle coupling".into());
        return Vec::new();
    }
    let pulses: Vec<_> = modes.iter().filter_map(|mode| cz.pulses.get(mode)).collect();
    if pulses.is_empty() {
        return Vec::new();
    }
    let crossing = crossing(cz, modes, qubits);
    let meets = |(moved, needed): (f64, f64)| (moved / needed - 1.0).abs() <= CROSSING_TOLERANCE;
    let is_calibrated = cz.has_phases || crossing.is_some_and(meets);
    if let Some((moved, needed)) = crossing.filter(|&shifts| !meets(shifts)) {
        let (moved, needed) = (frequency(moved, 4), frequency(needed, 4));
        let verdict = match is_calibrated {
            true => "check the flux curve, the frequencies and the anharmonicity",
            false => "it has no phase corrections either, and is taken for a placeholder",
        };
        doubts.push(format!(
            "the lab's CZ changes the detuning by {moved}, but 11 meets 02 at {needed}: {verdict}"
        ));
    }
    let fitted = Statement::of(
        cz.fitted_element.map(|element| element / SQRT_2),
        "the fitted matrix element of 11 and 02, over sqrt 2",
    );
    // The qubits meet only while both are in place.
    let durations: Option<Vec<f64>> = pulses.iter().map(|pulse| pulse.duration).collect();
    let duration = durations.and_then(|all| all.into_iter().reduce(f64::min));
    let timed = duration.filter(|&duration| duration > 0.0).map(|duration| Statement {
        value: 1.0 / (2.0 * SQRT_2 * duration),
        origin: format!("the lab's CZ of {}, taken as one swing from 11 to 02", time(duration)),
    });
    let mut estimates: Vec<Statement> = fitted.into_iter().chain(timed).collect();
    if !is_calibrated {
        let unused = estimates.drain(..).next().filter(|_| crossing.is_none());
        doubts.extend(unused.map(|Statement { value, origin }| {
            let shown = frequency(value, 3);
            format!("{origin}, gives {shown}, but may never have been calibrated, and is not used")
        }));
    }
    estimates
}

/// How far the CZ moves the upper qubit against the lower, and the nearest shift at which 11 meets
/// a level with both excitations in one qubit.
fn crossing(cz: &Cz, modes: &[String; 2], qubits: &Qubits) -> Option<(f64, f64)> {
    let figures = |name: &String| {
        let qubit = &qubits[name];
        let pulse = cz.pulses.get(name);
        let shift = pulse.map_or(Some(0.0), |pulse| qubit.flux.as_ref()?.shift(pulse.amplitude));
        Some((qubit.frequency.value()?, qubit.anharmonicity.value()?, shift?))
    };
    let (a, b) = (figures(&modes[0])?, figures(&modes[1])?);
    let (upper, lower) = if a.0 > b.0 { (a, b) } else { (b, a) };
    let (detuning, moved) = (upper.0 - lower.0, upper.2 - lower.2);
    let (near, far) = (-upper.1 - detuning, lower.1 - detuning);
    Some((moved, if (moved - near).abs() <= (moved - far).abs() { near } else { far }))
}
