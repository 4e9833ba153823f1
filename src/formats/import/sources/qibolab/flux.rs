//! A platform's flux lines and CZ gates. Their amplitudes run from −1 to 1.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use indexmap::IndexSet;
use npyz::{NpyFile, Order};

use crate::base::error::InputError;
use crate::formats::import::Options;
use crate::formats::import::calibration::{Cz, Filters, FlatTop, FluxLine, HZ, Qubit};
use crate::formats::import::checks::STALE;
use crate::formats::import::figure::frequency;
use crate::formats::import::line::convolved;
use crate::formats::import::sources::Field;
use crate::formats::import::sources::quantum_machines::{
    AMPLIFIED_LF_FEM, OPX_PLUS, OPX_VOLTS, is_qm, preset,
};
use crate::formats::text::listed;

/// A QM takes taps below this.
const LARGEST_TAP: f64 = 2.0 - 1.0 / 65_536.0;
/// More filters and taps on one line than an instrument has.
const MOST_FILTERS: usize = 16;
const MOST_TAPS: usize = 4096;
/// A line that reaches another qubit more strongly than this was not measured.
const MOST_CROSSTALK: f64 = 0.5;

/// The names of the flux lines that belong to no qubit with gates, and are called couplers.
pub(super) fn couplers<'a>(
    configs: &Field<'a>,
    listed: &Field,
    gates: &Field,
) -> IndexSet<&'a str> {
    let lines = configs.entries().filter_map(|(channel, _)| channel.strip_suffix("/flux"));
    let is_coupler = |name: &&str| name.starts_with("coupler") || listed.has(name);
    lines.filter(is_coupler).filter(|name| !gates.has(name)).collect()
}

/// From the channels' `configs`, and the qubit's `record` in the calibration.
pub(super) fn line(
    name: &str,
    configs: &Field,
    record: &Field,
    options: &Options,
) -> Result<Option<FluxLine>, InputError> {
    // The highest power is first, and the unit is GHz.
    let mut curve = record.get("flux_coefficients").numbers()?;
    let constant = curve.pop().unwrap_or(0.0);
    curve.reverse();
    if curve.iter().all(|&c| c == 0.0) {
        curve.clear();
    }
    let config = &configs.get(&format!("{name}/flux"));
    // A curve may be of a line with another name, or left over from other wiring.
    let is_line =
        |(_, other): (_, Field)| matches!(other.get("kind").text(), Some("dc" | "opx-output"));
    if !config.exists() && (curve.is_empty() || !configs.entries().any(is_line)) {
        return Ok(None);
    }
    let mut line = FluxLine {
        rate: config.get("sampling_rate").scaled(HZ)?,
        curve,
        origin: "`flux_coefficients`".into(),
        ..FluxLine::default()
    };
    if !line.curve.is_empty() && constant.abs() > STALE {
        let shift = frequency(constant, 3);
        line.doubts
            .push(format!("the flux curve's fit has {shift} without a pulse, which is dropped"));
    }
    line.filters = filters(config)?;
    if config.get("kind").text() == Some("opx-output") {
        let is_amplified = config.get("output_mode").text() == Some("amplified");
        line.awg = preset(AMPLIFIED_LF_FEM).filter(|_| is_amplified);
        let volts = line.awg.and_then(|preset| preset.volts).unwrap_or(OPX_VOLTS);
        line.volts = Some(volts);
        line.bias = config.get("offset").measured()?.unwrap_or(0.0) / volts;
        let chosen = options.flux_awg.or(line.awg).or(options.awg).filter(|preset| is_qm(preset));
        if config.get("filters").exists() {
            fit_taps(&mut line.filters, chosen.is_some_and(|preset| preset.id == OPX_PLUS));
        }
    }
    Ok(Some(line))
}

/// Qibolab calls `tau` a number of samples, but hands it to an LF-FEM unchanged, as QuAM does a time
/// in ns. The two differ only at 2 GS/s.
pub(super) fn doubt_times(qubits: &[Qubit]) -> Option<String> {
    let differs = |line: &FluxLine| {
        line.rate.is_some_and(|rate| rate != 1.0) && !line.filters.exponentials.is_empty()
    };
    let names = qubits.iter().filter(|qubit| qubit.flux.as_ref().is_some_and(differs));
    let names = listed(names.map(|qubit| qubit.name.as_str()));
    (!names.is_empty()).then(|| {
        format!(
            "{names}: the filters' `tau` is read as ns, since the driver hands it to the instrument \
             unchanged; Qibolab calls it samples, so check the `line` against a measured step"
        )
    })
}

/// `filters` describes the line by exponentials. The older `filter` holds a QM's own taps.
fn filters(config: &Field) -> Result<Filters, InputError> {
    let older = config.get("filter");
    let mut filters = Filters {
        taps: older.get("feedforward").numbers()?,
        poles: older.get("feedback").numbers()?,
        ..Filters::default()
    };
    for (index, filter) in config.get("filters").items().enumerate() {
        let taps = filter.get("coefficients").numbers()?;
        if index == MOST_FILTERS || taps.len() > MOST_TAPS {
            let message =
                format!("over {MOST_FILTERS} filters or {MOST_TAPS} taps: check the file");
            return Err(filter.error(message));
        }
        let stage = filter.get("amplitude").measured()?.zip(filter.get("tau").measured()?);
        filters.exponentials.extend(stage);
        if !taps.is_empty() {
            filters.taps =
                if filters.taps.is_empty() { taps } else { convolved(&filters.taps, &taps) };
        }
    }
    Ok(filters)
}

/// The QM driver scales the taps down until they fit. For an OPX+ it first merges them with the
/// numerator of each exponential's correction.
fn fit_taps(filters: &mut Filters, is_opx_plus: bool) {
    let mut taps = if filters.taps.is_empty() { vec![1.0] } else { filters.taps.clone() };
    let numerator = |&(amplitude, time): &(f64, f64)| {
        let pole = libm::exp(-1.0 / (time * (1.0 + amplitude)));
        let share =
            amplitude / if amplitude < 0.0 { (1.0 + amplitude) * pole } else { amplitude + pole };
        [1.0 - share * pole, (share - 1.0) * pole]
    };
    let merged = filters.exponentials.iter().filter(|_| is_opx_plus).map(numerator);
    let merged = merged.fold(taps.clone(), |product, stage| convolved(&product, &stage));
    let largest = merged.iter().fold(0.0, |largest, tap| tap.abs().max(largest));
    if largest > LARGEST_TAP {
        taps.iter_mut().for_each(|tap| *tap *= LARGEST_TAP / largest);
        filters.taps = taps;
    }
}

/// A native CZ, a list of `[channel, pulse]`.
pub(super) fn cz(gate: &Field, couplers: &IndexSet<&str>) -> Result<Option<Cz>, InputError> {
    let mut cz = Cz::default();
    for entry in gate.items() {
        let (channel, pulse) = (entry.at(0).text().unwrap_or_default(), entry.at(1));
        cz.has_phases |= pulse.get("phase").measured()?.is_some();
        let Some((name, amplitude)) =
            channel.strip_suffix("/flux").zip(pulse.get("amplitude").measured()?)
        else {
            continue;
        };
        let (shape, duration) = (pulse.get("envelope"), pulse.get("duration").measured()?);
        let figure = |key| Ok::<_, InputError>(shape.get(key).measured()?.unwrap_or(0.0));
        let (level, duration) = match shape.get("kind").text() {
            Some("rectangular") => (1.0, duration),
            Some("snz") => {
                (1.0, duration.zip(Some(figure("t_idling")?)).map(|(all, idle)| all - idle))
            }
            // Its overshoot stands in for a filter.
            Some("exponential") => (1.0 / (1.0 + figure("g")?), duration),
            Some("custom") => {
                let Some(top) = FlatTop::of_samples(&samples(&shape.get("i_"))?, duration) else {
                    continue;
                };
                (top.amplitude, top.duration)
            }
            _ => (1.0, None),
        };
        cz.pulses_coupler |= couplers.contains(name);
        cz.add(name, level * amplitude, duration);
    }
    Ok((!cz.pulses.is_empty()).then_some(cz))
}

/// Entry [i, j] of the matrix is the flux in qubit i for a unit on line j. The unit cancels against
/// [i, i]. `qubits` are those of the calibration, in its order. Gives what could not be used.
pub(super) fn add_crosstalk(qubits: &mut [Qubit], calibration: &Field) -> Option<String> {
    let text = calibration.get("flux_crosstalk_matrix").text()?;
    let count = qubits.len();
    let unused = |reason: String| Some(format!("`flux_crosstalk_matrix` is not used: {reason}"));
    let matrix = match square_matrix(text) {
        Some((size, matrix)) if size == count => matrix,
        Some((size, _)) => return unused(format!("it is {size} by {size}, for {count} qubits")),
        None => return unused("it is no square array of floats, as NumPy saves one".into()),
    };
    let (mut used, mut dropped) = (0, 0);
    for (i, j) in (0..count).flat_map(|i| (0..count).map(move |j| (i, j))) {
        if i == j || matrix[i * count + j] == 0.0 {
            continue;
        }
        let (share, reached) =
            (matrix[i * count + j] / matrix[i * count + i], qubits[i].name.clone());
        let volts = qubits[i].flux.as_ref().map(|line| line.volts);
        match &mut qubits[j].flux {
            // Between outputs of two ranges, the unknown unit does not cancel.
            Some(line) if share.abs() <= MOST_CROSSTALK && volts == Some(line.volts) => {
                line.crosstalk.push((reached, share));
                used += 1;
            }
            _ => dropped += 1,
        }
    }
    (dropped > 0).then(|| {
        format!(
            "{dropped} of the {} entries off the diagonal of `flux_crosstalk_matrix` are not used: \
             each needs a diagonal entry of at least twice its size, and two lines of one range",
            used + dropped
        )
    })
}

/// A list, or an array as Qibolab saves it.
fn samples(field: &Field) -> Result<Vec<f64>, InputError> {
    let Some(text) = field.text() else { return field.numbers() };
    let saved = array(text, |count| format!("({count},)")).map(|(values, _)| values);
    saved.ok_or_else(|| field.error("write a list of numbers, or floats as NumPy saves them"))
}

/// The size and the rows of a saved matrix.
fn square_matrix(text: &str) -> Option<(usize, Vec<f64>)> {
    let (values, order) = array(text, |count| format!("({0}, {0})", count.isqrt()))?;
    let (size, is_transposed) = (values.len().isqrt(), order == Order::Fortran);
    let entry = |at: usize| values[if is_transposed { at % size * size + at / size } else { at }];
    Some((size, (0..values.len()).map(entry).collect()))
}

/// The floats of a `.npy` file in base64, if it has the `shape` that goes with their count.
fn array(text: &str, shape: fn(usize) -> String) -> Option<(Vec<f64>, Order)> {
    /// NumPy's header for these is this long, and has two brackets: more would only be nesting.
    const HEADER: usize = 128;
    let mut text = text.trim_matches('"').to_owned();
    text.retain(|c| !c.is_whitespace());
    let bytes = BASE64_STANDARD.decode(text).ok()?;
    let (header, data) = bytes.split_at_checked(HEADER)?;
    let brackets = header.iter().filter(|byte| b"([{".contains(byte)).count();
    let count = data.len() / size_of::<f64>();
    let is_plain = header[6..10] == [1, 0, HEADER as u8 - 10, 0]
        && brackets == 2
        && String::from_utf8_lossy(header).contains(&shape(count));
    let file = is_plain.then(|| NpyFile::new(&bytes[..]).ok())??;
    let order = file.order();
    Some((file.into_vec().ok().filter(|values| values.len() == count)?, order))
}
