//! A device from what the files hold and what the user supplies.

use indexmap::IndexMap;

use super::calibration::{Calibration, Qubit};
use super::options::Options;
use super::supply::{mode_name, position, require_complete, supplied};
use crate::base::error::InputError;
use crate::formats::Device;
use crate::formats::device::{
    Awg, Bound, Channel, Coupling, CouplingKind, Drive, DriveOperator, Frequencies, Mode,
};
use crate::formats::text::listed;
use crate::formats::text::number::Fraction;
use crate::formats::text::quantity::{Frequency, Time};

/// Two computational levels, one to pass through, and a forbidden one.
const LEVELS: usize = 4;
/// For a source that takes its samples as floats and does not say how it rounds them.
const ASSUMED_BITS: u32 = 16;
/// Significant digits: under 1 Hz for a qubit's frequency, and far below any other figure's error.
const FREQUENCY_DIGITS: usize = 10;
const DIGITS: usize = 7;

pub(super) struct Assembled {
    pub device: Device,
    /// Where each channel's strength comes from.
    pub origins: Vec<String>,
    pub warnings: Vec<String>,
}

pub(super) fn assemble(
    mut calibration: Calibration,
    options: &Options,
) -> Result<Assembled, InputError> {
    let mut warnings = std::mem::take(&mut calibration.remarks);
    warnings.extend(calibration.awg_remark.take().filter(|_| options.awg.is_none()));
    let mut qubits = supplied(std::mem::take(&mut calibration.qubits), options, &mut warnings)?;
    require_complete(&qubits, calibration.missing_file)?;
    if let Some(file) = calibration.missing_file {
        warnings.push(format!("{file} would supply more: give it too"));
    }

    let mut device = Device {
        name: options.name.clone().unwrap_or_else(|| calibration.name.clone()),
        calibrated_at: calibration.calibrated_at.clone(),
        frequencies: Frequencies::Dressed,
        couplings: couplings(&calibration, &qubits, options, &mut warnings)?,
        ..Device::default()
    };
    let mut origins = Vec::new();
    for qubit in qubits.values_mut() {
        let (Some(frequency), Some(drive), Some(awg)) =
            (qubit.frequency, qubit.drive.take(), qubit.awg.take())
        else {
            continue;
        };
        let time = |time: Option<f64>| time.filter(|&t| t > 0.0).map(|t| Time::rounded(t, DIGITS));
        device.modes.push(Mode {
            name: mode_name(&qubit.name),
            levels: options.levels.unwrap_or(LEVELS),
            exact: false,
            frequency: Some(Frequency::rounded(frequency, FREQUENCY_DIGITS)),
            anharmonicity: qubit.anharmonicity.map(|alpha| Frequency::rounded(alpha, DIGITS)),
            t1: time(qubit.t1),
            t2: time(qubit.t2),
            ..Default::default()
        });
        device.channels.push(Channel {
            intermediate_frequency: None,
            line: None,
            name: channel_name(&qubit.name),
            awg: awg.name.clone(),
            carrier: Some(Frequency::rounded(qubit.carrier.unwrap_or(frequency), FREQUENCY_DIGITS)),
            q_sign: options.q_sign,
            limit: Fraction(1.0),
            bound: Bound::Modulus,
            drives: vec![Drive {
                mode: mode_name(&qubit.name),
                strength: crate::formats::device::Strength::Frequency(Frequency::rounded(
                    drive.value,
                    DIGITS,
                )),
                operator: DriveOperator::X,
            }],
        });
        origins.push(drive.origin);
        if device.awgs.iter().all(|other| other.name != awg.name) {
            device.awgs.push(spelled_out(&awg, &mut warnings));
        }
    }
    // Reading it back also refuses a figure that has overflowed.
    let device = Device::parse(device.to_yaml()).map_err(|error| match error {
        crate::Error::Input(error) => InputError { line: None, ..error },
        other => InputError::new("", other.to_string()),
    })?;
    warnings.extend(device.warnings().into_iter().map(|warning| warning.message));
    Ok(Assembled { device, origins, warnings })
}

/// `d0` for `q0`, and `d_A1` for `A1`.
fn channel_name(qubit: &str) -> String {
    let mode = mode_name(qubit);
    match mode.strip_prefix('q').filter(|number| number.parse::<u32>().is_ok()) {
        Some(number) => format!("d{number}"),
        None => format!("d_{}", mode.replace(|c: char| !c.is_alphanumeric() && c != '-', "_")),
    }
}

fn spelled_out(awg: &Awg, warnings: &mut Vec<String>) -> Awg {
    let awg = awg.spelled_out();
    if awg.bits.is_none() {
        warnings.push(format!(
            "the files lack the DAC's bits, and {ASSUMED_BITS} are assumed: --bits N supplies them"
        ));
    }
    if awg.bandwidth.is_none() {
        warnings.push("the files lack the AWG's bandwidth, so no filter is modelled: --bandwidth FREQUENCY supplies it".into());
    }
    Awg { bits: awg.bits.or(Some(ASSUMED_BITS)), ..awg }
}

fn couplings(
    calibration: &Calibration,
    qubits: &IndexMap<String, Qubit>,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Vec<Coupling>, InputError> {
    let mut exchange = IndexMap::<[usize; 2], Option<f64>>::new();
    for pair in &calibration.pairs {
        if let [Some(a), Some(b)] =
            pair.qubits.each_ref().map(|q| qubits.get_index_of(&mode_name(q)))
        {
            let known = exchange.entry([a.min(b), a.max(b)]).or_default();
            *known = known.or(pair.exchange);
        }
    }
    for pair in &options.couplings {
        let [a, b] = pair.qubits.each_ref().map(|name| position(qubits, name, "--coupling"));
        let (a, b) = (a?, b?);
        exchange.insert([a.min(b), a.max(b)], Some(pair.exchange.value()));
    }
    let names = |pair: &[usize; 2]| pair.map(|index| mode_name(&qubits[index].name));
    let unknown = exchange.iter().filter(|(_, strength)| strength.is_none());
    let unknown: Vec<String> = unknown.map(|(pair, _)| names(pair).join(",")).collect();
    if !unknown.is_empty() || (exchange.is_empty() && qubits.len() > 1) {
        let pairs = if unknown.is_empty() {
            "any pair".into()
        } else {
            listed(unknown.iter().map(String::as_str))
        };
        warnings.push(format!(
            "the files lack the exchange coupling of {pairs}, so none is written: --coupling A,B=3MHz supplies one"
        ));
    }
    let coupling = |(pair, strength): (&[usize; 2], &Option<f64>)| {
        Some(Coupling {
            kind: CouplingKind::Exchange,
            modes: names(pair).into(),
            factors: IndexMap::new(),
            strength: Frequency::rounded((*strength)?, DIGITS),
            plus_conjugate: false,
        })
    };
    Ok(exchange.iter().filter_map(coupling).collect())
}
