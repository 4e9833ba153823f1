//! IBM's backend configuration and properties.

use std::collections::{BTreeMap, HashMap};
use std::f64::consts::TAU;

use super::{Field, Source};
use crate::base::error::InputError;
use crate::formats::device::Awg;
use crate::formats::import::Options;
use crate::formats::import::calibration::{Calibration, Pair, Qubit};
use crate::formats::import::checks::FREQUENCIES;
use crate::formats::import::figure::{Figure, Statement, frequency, time};
use crate::formats::text::number;
use crate::formats::text::quantity::{Dimension, OfFrequency, OfTime, Quantity, Rate};

pub(super) const SOURCE: Source = Source {
    name: "IBM",
    wanted: "IBM's configuration and properties",
    files: &[
        |root| root.get("backend_name").exists() && root.get("n_qubits").exists(),
        |root| root.get("backend_name").exists() && root.get("qubits").exists(),
    ],
    read: |roots, options, _| read(&roots[0], &roots[1], options),
};

/// In GS/s. A `dt` of a lower rate seems to be a grid for scheduling, and not the DAC's period.
const LEAST_RATE: f64 = 1.0;
/// More qubits than any file holds: a bound on what `n_qubits` may allocate.
const MOST_QUBITS: usize = 100_000;

fn read(
    configuration: &Field,
    properties: &Field,
    options: &Options,
) -> Result<Calibration, InputError> {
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
    let variables = Variables::of(configuration, properties);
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
        let variable = |name: &str| variables.get(&format!("{name}{index}"));
        let frequencies = |name| named(name).map_or(Ok(None), |e| figure::<OfFrequency>(&e));
        let times = |name| named(name).map_or(Ok(None), |entry| figure::<OfTime>(&entry));
        Ok(Qubit {
            // The properties are renewed with each calibration, and the configuration is not.
            frequency: Figure::of([frequencies("frequency")?, variable("wq")?]),
            anharmonicity: Figure::of([frequencies("anharmonicity")?, variable("delta")?]),
            t1: Figure::of([times("T1")?]),
            t2: Figure::of([times("T2")?]),
            drive: Figure::of([variable("omegad")?]),
            awg: awg.clone(),
            ..Qubit::default()
        })
    };
    let mut qubits: Vec<Qubit> =
        (0..count).map(|index| Qubit::named(format!("q{index}"), qubit(index))).collect();
    check_strengths(&mut qubits, properties)?;
    let rate = awg.and_then(|awg| awg.sample_rate);
    let is_replaced = options.sample_rate.is_some() || options.awg.is_some();
    let slow = rate.filter(|rate| rate.value() < LEAST_RATE && !is_replaced).map(|rate| {
        format!(
            "`dt` gives a sample rate of {rate}, which may be a grid for scheduling and not the \
             DAC's rate: --sample-rate sets it"
        )
    });
    Ok(Calibration {
        name: measured.or(configured).text().unwrap_or_default().into(),
        calibrated_at: properties.get("last_update_date").text().map(str::to_owned),
        qubits,
        conventions: [
            format!("`omegad` is the Rabi frequency at full scale, in {}.", variables.unit),
            "The `u` channels are left out: cross resonance plays on the control's own.".into(),
        ]
        .into(),
        remarks: slow.into_iter().collect(),
        pairs: pairs(configuration, properties, &variables)?,
        missing_file: match (configuration.exists(), properties.exists()) {
            (false, _) => Some("the backend's configuration (conf_*.json)"),
            (_, false) => Some("the backend's properties (props_*.json)"),
            _ => None,
        },
        ..Calibration::default()
    })
}

/// Drops a strength at which the qubit's own gates could not be played in their stated time. Where
/// most are such, the others are on the same unknown scale.
fn check_strengths(qubits: &mut [Qubit], properties: &Field) -> Result<(), InputError> {
    let stated = |qubits: &[Qubit]| qubits.iter().filter(|q| q.drive.value().is_some()).count();
    let before = stated(qubits);
    let mut gates = Vec::new();
    for gate in properties.get("gates").items() {
        let (name, turns) = match gate.get("gate").text() {
            Some(name @ "x") => (name, 0.5),
            Some(name @ ("sx" | "u2")) => (name, 0.25),
            _ => continue,
        };
        let is_length = |entry: &Field| entry.get("name").text() == Some("gate_length");
        if let Some(entry) = gate.get("parameters").items().find(is_length)
            && let Some(length) = figure::<OfTime>(&entry)?
        {
            gates.push((turns / length.value, name, length.value, gate.get("qubits").at(0)));
        }
    }
    gates.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (least, name, length, index) in gates {
        let Some(qubit) = whole(&index)?.and_then(|index| qubits.get_mut(index)) else { continue };
        qubit.drive.sift(|Statement { value, origin }| {
            let (shown, length, needed) = (frequency(*value, 4), time(length), frequency(least, 3));
            (*value < least).then(|| {
                format!(
                    "{origin} gives {shown}, but an `{name}` of {length} needs {needed} or more"
                )
            })
        });
    }
    if 2 * stated(qubits) < before {
        let reason = "`omegad` is too small for the gates of most qubits, so its scale is unknown";
        qubits.iter_mut().for_each(|qubit| qubit.drive.sift(|_| Some(reason.into())));
    }
    Ok(())
}

/// A `{name, unit, value}` entry of the properties.
fn figure<D: Dimension>(entry: &Field) -> Result<Option<Statement>, InputError> {
    let Some(value) = entry.get("value").measured()? else { return Ok(None) };
    let (name, unit) = (entry.get("name").text().unwrap_or_default(), entry.get("unit"));
    let quantity = format!("{value:e} {}", unit.text().unwrap_or_default()).parse::<Quantity<D>>();
    let value = quantity.map_err(|message| unit.error(message))?.value();
    Ok(Statement::of(Some(value), format!("the properties' `{name}`")))
}

/// The Hamiltonian's. The published files have them in rad/ns, and Qiskit's objects in rad/s.
struct Variables<'a> {
    values: Field<'a>,
    unit: &'static str,
    /// 1 GHz in that unit.
    gigahertz: f64,
}

impl<'a> Variables<'a> {
    const UNITS: [(&'static str, f64); 6] = [
        ("rad/ns", TAU),
        ("rad/us", TAU * 1e3),
        ("rad/s", TAU * 1e9),
        ("GHz", 1.0),
        ("MHz", 1e3),
        ("Hz", 1e9),
    ];

    /// The unit is the one in which most `wq` are their qubits' measured frequencies. Without
    /// those, it is the angular one that gives a transmon's.
    fn of(configuration: &Field<'a>, properties: &Field) -> Self {
        let values = configuration.get("hamiltonian").get("vars");
        let pair = |(name, value): (&str, Field)| {
            let record = properties.get("qubits").at(name.strip_prefix("wq")?.parse().ok()?);
            let entry = record.items().find(|entry| entry.get("name").text() == Some("frequency"));
            let measured = entry.and_then(|entry| figure::<OfFrequency>(&entry).ok()?);
            Some((value.measured().ok()??, measured.map(|statement| statement.value)))
        };
        let pairs: Vec<_> = values.entries().filter_map(pair).collect();
        let misses = |&(_, gigahertz): &(&str, f64)| {
            let fits = |&&(wq, measured): &&(f64, Option<f64>)| match measured {
                Some(measured) => (0.5..2.0).contains(&(wq / gigahertz / measured)),
                None => FREQUENCIES.contains(&(wq / gigahertz)),
            };
            pairs.len() - pairs.iter().filter(fits).count()
        };
        let (unit, gigahertz) = Self::UNITS.into_iter().min_by_key(misses).expect("six units");
        Self { values, unit, gigahertz }
    }

    fn get(&self, name: &str) -> Result<Option<Statement>, InputError> {
        let value = self.values.get(name).measured()?.map(|value| value / self.gigahertz);
        let turns = if self.unit.starts_with("rad") { " / 2 pi" } else { "" };
        Ok(Statement::of(value, format!("`{name}`{turns}")))
    }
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

fn pairs(
    configuration: &Field,
    properties: &Field,
    variables: &Variables,
) -> Result<Vec<Pair>, InputError> {
    let mut exchange = BTreeMap::new();
    let gates = properties.get("gates").items().map(|gate| gate.get("qubits"));
    for qubits in configuration.get("coupling_map").items().chain(gates) {
        if let (Some(a), Some(b)) = (whole(&qubits.at(0))?, whole(&qubits.at(1))?) {
            exchange.insert((a.min(b), a.max(b)), [None, None]);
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
            exchange.insert(pair, [None, figure::<OfFrequency>(&entry)?]);
        }
    }
    for (name, _) in variables.values.entries() {
        let Some((a, b)) = name.strip_prefix("jq").and_then(|pair| pair.split_once('q')) else {
            continue;
        };
        if let (Ok(a), Ok(b)) = (a.parse::<usize>(), b.parse::<usize>()) {
            exchange.entry((a.min(b), a.max(b))).or_default()[0] = variables.get(name)?;
        }
    }
    let pair = |((a, b), exchange)| Pair {
        exchange: Figure::of(exchange),
        ..Pair::of(format!("q{a}"), format!("q{b}"))
    };
    Ok(exchange.into_iter().map(pair).collect())
}
