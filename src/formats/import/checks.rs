//! Each figure against what a transmon can have, and against what else the files say of it.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::calibration::{Calibration, FluxLine, Qubit, Role, mode_name};
use super::figure::{Figure, Statement, frequency, time};

/// In GHz. Outside lie intermediate frequencies, and figures in another unit.
pub(super) const FREQUENCIES: RangeInclusive<f64> = 0.1..=30.0;
/// More than a qubit drifts between calibrations.
pub(super) const STALE: f64 = 5e-3;
const ANHARMONICITY_TOLERANCE: f64 = 10e-3;
/// −α of nearly all transmons. Half of it is where the two-photon 0→2 line lies.
const USUAL_ANHARMONICITIES: RangeInclusive<f64> = 0.1499..=0.4;
/// In GHz. A fit does not end on a multiple of this.
const ROUND_ANHARMONICITY: f64 = 0.01;
const LEAST_ANHARMONICITY: f64 = 0.05;
/// f over −α, at an E_J/E_C of about 18.
const LEAST_RATIO: f64 = 8.0;
/// Mixers and amplifiers compress a π pulse against a π/2 pulse by less than this share.
const STRENGTH_TOLERANCE: f64 = 0.1;
const STRENGTHS: RangeInclusive<f64> = 1e-6..=20.0;
/// In ns.
const COHERENCE_TIMES: RangeInclusive<f64> = 50.0..=2e7;

pub(super) fn check(calibration: &mut Calibration) {
    let mut frequencies = HashMap::new();
    for qubit in &mut calibration.qubits {
        check_frequency(qubit);
        check_anharmonicity(qubit);
        qubit.flux.iter_mut().for_each(check_curve);
        check_strength(&mut qubit.drive);
        check_time(&mut qubit.t1);
        check_time(&mut qubit.t2);
        if let Some(f) = qubit.frequency.value()
            && let Some(twin) = frequencies.insert(f.to_bits(), mode_name(&qubit.name))
        {
            let doubt = format!("the frequency is exactly that of `{twin}`, and may be a copy");
            qubit.frequency.doubts.push(doubt);
        }
    }
    check_template(calibration);
}

/// In a template, a CZ's phase corrections are made up too.
fn check_template(calibration: &mut Calibration) {
    let driven = calibration.qubits.iter().filter(|qubit| qubit.role != Role::Coupler);
    let strengths: Vec<_> = driven.map(|qubit| qubit.drive.value()).collect();
    if matches!(strengths[..], [Some(_), _, ..]) && strengths.iter().all(|s| *s == strengths[0]) {
        let remark =
            "every qubit has the same drive strength: this may be a template, not a calibration";
        calibration.remarks.push(remark.into());
        let gates = calibration.pairs.iter_mut().filter_map(|pair| pair.cz.as_mut());
        gates.for_each(|cz| cz.has_phases = false);
    }
}

/// Whether a cos φ potential, in the transmon regime, has these transitions.
pub(super) fn is_transmon(frequency: f64, anharmonicity: f64) -> bool {
    (LEAST_ANHARMONICITY..=frequency / LEAST_RATIO).contains(&-anharmonicity)
}

fn check_frequency(qubit: &mut Qubit) {
    qubit.carrier.take_if(|carrier| !FREQUENCIES.contains(carrier));
    qubit.frequency.sift(|Statement { value, origin }| {
        let shown = frequency(*value, 7);
        (!FREQUENCIES.contains(value))
            .then(|| format!("{origin} gives {shown}, which is no transmon's frequency"))
    });
    qubit.frequency.compare("the frequency", STALE, 7);
}

fn check_anharmonicity(qubit: &mut Qubit) {
    let (f, figure) = (qubit.frequency.value(), &mut qubit.anharmonicity);
    figure.sift(|Statement { value, origin }| {
        let shown = frequency(*value, 4);
        (!is_transmon(f.unwrap_or(*FREQUENCIES.end()), *value))
            .then(|| format!("{origin} gives {shown}, which is no transmon's anharmonicity"))
    });
    figure.compare("the anharmonicity", ANHARMONICITY_TOLERANCE, 4);
    let Some(alpha) = figure.value() else { return };
    let (shown, twice) = (frequency(alpha, 4), frequency(2.0 * alpha, 4));
    if -alpha < *USUAL_ANHARMONICITIES.start() {
        figure.doubts.push(format!(
            "an anharmonicity of {shown} is small for a transmon, and is {twice} if the line that \
             was measured is the two-photon one"
        ));
    } else if -alpha > *USUAL_ANHARMONICITIES.end() {
        figure.doubts.push(format!("an anharmonicity of {shown} is large for a transmon"));
    }
    let steps = alpha / ROUND_ANHARMONICITY;
    if (steps - steps.round()).abs() < 1e-6 {
        figure.doubts.push(format!("an anharmonicity of exactly {shown} may be a placeholder"));
    }
}

fn check_curve(line: &mut FluxLine) {
    if let Some(&rise) = line.curve.get(1).filter(|&&c| c > 0.0) {
        line.doubts.push(format!(
            "the flux curve rises, by {} at an amplitude of 1, though a transmon's falls from its \
             upper sweet spot",
            frequency(rise, 4)
        ));
    }
}

fn check_strength(figure: &mut Figure) {
    figure.sift(|Statement { value, origin }| {
        let shown = frequency(*value, 4);
        (!STRENGTHS.contains(value))
            .then(|| format!("{origin} gives {shown}, which is no drive's strength"))
    });
    let tolerance = STRENGTH_TOLERANCE * figure.value().unwrap_or_default();
    figure.compare("the drive strength", tolerance, 4);
}

/// Files hold times in seconds or in ns, and may not say which: only the size tells them apart.
fn check_time(figure: &mut Figure) {
    let (mut assumed, mut is_decided) = (None, false);
    for Statement { value, .. } in &mut figure.statements {
        let readings = [
            (1.0, None),
            (1e-9, Some("the coherence times are too large for seconds, so ns are assumed")),
            (1e9, Some("the coherence times are too small for ns, so seconds are assumed")),
        ];
        let fits = |(factor, _): &(f64, _)| COHERENCE_TIMES.contains(&(*value * factor));
        if let Some((factor, remark)) = readings.into_iter().find(fits) {
            *value *= factor;
            assumed = if is_decided { assumed } else { remark };
            is_decided = true;
        }
    }
    figure.doubts.extend(assumed.map(str::to_owned));
    figure.sift(|Statement { value, origin }| {
        let shown = time(*value);
        (!COHERENCE_TIMES.contains(value))
            .then(|| format!("{origin} gives {shown}, which is no coherence time and is not used"))
    });
}
