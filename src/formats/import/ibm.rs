//! IBM's backend configuration and properties.

use std::collections::{BTreeMap, HashMap};
use std::f64::consts::TAU;

use super::calibration::{Calibration, Pair, Qubit, Strength};
use super::field::Field;
use crate::base::error::InputError;
use crate::formats::device::Awg;
use crate::formats::text::number;
use crate::formats::text::quantity::{Dimension, OfFrequency, OfTime, Quantity, Rate};

/// More qubits than any file holds: a bound on what `n_qubits` may allocate.
const MOST_QUBITS: usize = 100_000;

pub(super) fn read(configuration: &Field, properties: &Field) -> Result<Calibration, InputError> {
    let (configured, measured) =
        (configuration.get("backend_name"), properties.get("backend_name"));
    if let (Some(one), Some(other)) = (configured.text(), measured.text())
        && one != other
    {
        let (one, other) = (number::shown(one), number::shown(other));
        let message =
            format!("{other}, but the configuration is of {one}: give one backend's files");
        return Err(measured.error(message));
    }
    let variables = configuration.get("hamiltonian").get("vars");
    let count = whole(&configuration.get("n_qubits"))?.unwrap_or(0);
    let count = count.max(properties.get("qubits").items().count());
    if count > MOST_QUBITS {
        return Err(configuration
            .get("n_qubits")
            .error(format!("over {MOST_QUBITS}: check the file")));
    }
    let awg = awg(configuration)?;
    let qubit = |index: usize| {
        let record = properties.get("qubits").at(index);
        let named = |name| record.items().find(|entry| entry.get("name").text() == Some(name));
        let frequency = |name| named(name).map_or(Ok(None), |entry| figure::<OfFrequency>(&entry));
        let time = |name| named(name).map_or(Ok(None), |entry| figure::<OfTime>(&entry));
        let variable = |name: &str| angular(&variables.get(&format!("{name}{index}")));
        Ok(Qubit {
            name: format!("q{index}"),
            // The properties are renewed with each calibration, and the configuration is not.
            frequency: frequency("frequency")?.or(variable("wq")?),
            anharmonicity: frequency("anharmonicity")?.or(variable("delta")?),
            t1: time("T1")?,
            t2: time("T2")?,
            drive: variable("omegad")?
                .map(|value| Strength { value, origin: format!("omegad{index} / 2 pi") }),
            awg: awg.clone(),
            ..Qubit::default()
        })
    };
    Ok(Calibration {
        name: measured.or(configured).text().unwrap_or_default().into(),
        calibrated_at: properties.get("last_update_date").text().map(str::to_owned),
        qubits: (0..count).map(qubit).collect::<Result<_, InputError>>()?,
        pairs: pairs(configuration, properties)?,
        missing_file: match (configuration.exists(), properties.exists()) {
            (false, _) => Some("the backend's configuration (conf_*.json)"),
            (_, false) => Some("the backend's properties (props_*.json)"),
            _ => None,
        },
        ..Calibration::default()
    })
}

/// A `{name, unit, value}` entry of the properties.
fn figure<D: Dimension>(entry: &Field) -> Result<Option<f64>, InputError> {
    let Some(value) = entry.get("value").measured()? else { return Ok(None) };
    let unit = entry.get("unit");
    let quantity = format!("{value:e} {}", unit.text().unwrap_or_default()).parse::<Quantity<D>>();
    quantity.map(|quantity| Some(quantity.value())).map_err(|message| unit.error(message))
}

/// A Hamiltonian variable, which is in rad/ns.
fn angular(variable: &Field) -> Result<Option<f64>, InputError> {
    Ok(variable.measured()?.map(|value| value / TAU))
}

fn whole(field: &Field) -> Result<Option<usize>, InputError> {
    let value =
        field.text().map(number::whole).transpose().map_err(|message| field.error(message))?;
    Ok(value.map(|value| usize::try_from(value).unwrap_or(usize::MAX)))
}

fn awg(configuration: &Field) -> Result<Option<Awg>, InputError> {
    let Some(dt) = configuration.get("dt").measured()? else { return Ok(None) };
    // The published files give dt in ns. Qiskit's objects, saved as they are, give it in seconds.
    let dt = if dt < 1e-6 { dt * 1e9 } else { dt };
    let constraints = configuration.get("timing_constraints");
    Ok(Some(Awg {
        name: "ibm".into(),
        sample_rate: Some(Rate::rounded(1.0 / dt, 14)),
        granularity: whole(&constraints.get("granularity"))?,
        min_samples: whole(&constraints.get("min_length"))?,
        ..Awg::default()
    }))
}

fn pairs(configuration: &Field, properties: &Field) -> Result<Vec<Pair>, InputError> {
    let mut exchange = BTreeMap::new();
    let gates = properties.get("gates").items().map(|gate| gate.get("qubits"));
    for qubits in configuration.get("coupling_map").items().chain(gates) {
        if let (Some(a), Some(b)) = (whole(&qubits.at(0))?, whole(&qubits.at(1))?) {
            exchange.insert((a.min(b), a.max(b)), None);
        }
    }
    // `jq_112` may be 1-12 or 11-2, so a name is used only where one pair has it.
    let mut by_name = HashMap::<String, Vec<_>>::new();
    for &(a, b) in exchange.keys() {
        by_name.entry(format!("jq_{a}{b}")).or_default().push((a, b));
    }
    for entry in properties.get("general").items() {
        let named = entry.get("name").text().and_then(|name| by_name.get(name));
        if let Some(&[pair]) = named.map(Vec::as_slice) {
            exchange.insert(pair, figure::<OfFrequency>(&entry)?);
        }
    }
    for (name, variable) in configuration.get("hamiltonian").get("vars").entries() {
        let Some((a, b)) = name.strip_prefix("jq").and_then(|pair| pair.split_once('q')) else {
            continue;
        };
        if let (Ok(a), Ok(b)) = (a.parse::<usize>(), b.parse::<usize>()) {
            let known = exchange.entry((a.min(b), a.max(b))).or_default();
            *known = angular(&variable)?.or(*known);
        }
    }
    let pair = |((a, b), exchange)| Pair { qubits: [format!("q{a}"), format!("q{b}")], exchange };
    Ok(exchange.into_iter().map(pair).collect())
}
