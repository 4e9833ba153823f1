//! A tuning's `report.html`: the error against the shots, the counts against the fit, and the change
//! of each waveform.

use maud::{Markup, html};
use num_complex::Complex64;

use super::analysis::{Curve, extremes};
use super::page::axis::Axis;
use super::page::parts::{self, figure};
use super::page::plot::{Plot, Stroke};
use crate::Verification;
use crate::problem::Channel;
use crate::tune::{Figure, Learnt, Purpose, Round, TunedGate, TuningOutcome};

const COLOURS: [&str; 5] = ["blue", "orange", "green", "purple", "grey"];
const MOST_POINTS: usize = 2000;

/// What the page needs of a gate besides the outcome.
pub struct Row<'a> {
    pub name: &'a str,
    pub channels: &'a [Channel],
    pub verification: &'a Verification,
}

pub fn page(rows: &[Row], outcome: &TuningOutcome, goal: f64) -> String {
    let passed = rows.iter().all(|row| row.verification.passed);
    let (class, word) = if passed { ("pass", "Passed") } else { ("fail", "Failed") };
    let title = format!("Tuning on the device, in {} shots", outcome.shots);
    let body = html! {
        section #verdict.(class) {
            h1 { span.badge { (word) } " " (title) }
            (verdicts(rows, outcome, goal))
        }
        (parts::section("rounds", "Rounds", html! {
            (parts::columns(errors(rows, outcome, goal), agreement(&outcome.rounds)))
            (rounds(&outcome.rounds))
        }))
        (parts::section("device", "What was learnt", qubits(&outcome.qubits)))
        (parts::section("waveforms", "Waveforms", html! {
            @for (row, gate) in rows.iter().zip(&outcome.gates) { (waveforms(row, gate)) }
        }))
        footer {
            "riga-plugin " (env!("CARGO_PKG_VERSION")) ". Every figure is measured: an estimate from the counts in "
            code { "counts.jsonl" } ", without decoherence."
        }
    };
    parts::document(&format!("{word}: {title}"), html! {}, body).into_string() + "\n"
}

fn verdicts(rows: &[Row], outcome: &TuningOutcome, goal: f64) -> Markup {
    let measured =
        |value: Figure| format!("{} ± {}", figure(value.infidelity), figure(value.uncertainty));
    let reasons: Vec<_> = rows
        .iter()
        .flat_map(|row| row.verification.reasons.iter().map(|why| format!("{}: {why}", row.name)))
        .collect();
    html! {
        (parts::messages("reasons", reasons))
        table {
            (parts::head(&["gate", "infidelity before", "after", "of which leakage", "goal", "", ""]))
            @for (row, gate) in rows.iter().zip(&outcome.gates) {
                @let class = if row.verification.passed { "pass" } else { "fail" };
                tr {
                    th { (row.name) }
                    td { (measured(gate.before)) }
                    td { strong.(class) { (measured(gate.after)) } }
                    td { (figure(gate.leakage)) }
                    td { (figure(goal)) }
                    td { (parts::meter(class, gate.after.infidelity, goal, [goal / 1e4, goal * 10.0])) }
                    td { @if gate.tuned.samples == gate.given.samples { "samples unchanged" } }
                }
            }
        }
        (parts::messages("warnings", outcome.warnings.iter().map(|w| format!("warning: {w}"))))
    }
}

fn errors(rows: &[Row], outcome: &TuningOutcome, goal: f64) -> Plot {
    let figures = outcome.rounds.iter().flat_map(|round| &round.figures);
    let values = figures.map(|figure| figure.infidelity).chain([goal]);
    let shots = Axis::linear("shots", [0.0, 1.02 * outcome.shots as f64]);
    let shots = shots.in_units(&[("millions", 1e6), ("thousands", 1e3)]);
    let mut plot =
        Plot::new("Error against shots", shots, Axis::logarithmic("infidelity", values, 8.0));
    for ((gate, row), colour) in rows.iter().enumerate().zip(COLOURS.iter().cycle()) {
        let point = |round: &Round| Some((round.shots as f64, round.figures.get(gate)?.infidelity));
        let curve: Curve = outcome.rounds.iter().filter_map(point).collect();
        plot.trace(row.name, colour, Stroke::Line, &curve);
        plot.trace("", colour, Stroke::Dots, &curve);
    }
    if let Some(check) = outcome.rounds.iter().position(|round| round.purpose == Purpose::Check) {
        plot.shade("check", [outcome.rounds[check - 1].shots as f64, outcome.shots as f64]);
    }
    plot.level("goal", "red", goal);
    plot
}

/// Of the last two rounds, which in a finished tuning are the check.
fn agreement(rounds: &[Round]) -> Plot {
    let axis = |label| Axis::linear(label, [0.0, 1.0]);
    let mut plot =
        Plot::new("Data against the fit", axis("fitted probability"), axis("share of the shots"));
    plot.trace("", "grey thin", Stroke::Line, &[(0.0, 0.0), (1.0, 1.0)].into_iter().collect());
    for (round, colour) in rounds[rounds.len().saturating_sub(2)..].iter().zip(COLOURS) {
        let points =
            round.points.iter().copied().step_by(round.points.len().div_ceil(MOST_POINTS).max(1));
        plot.trace(
            &format!("round {}", round.number),
            &format!("{colour} faint"),
            Stroke::Dots,
            &points.collect(),
        );
    }
    plot
}

fn rounds(rounds: &[Round]) -> Markup {
    html! {
        details {
            summary { "Each round" }
            table {
                (parts::head(&["round", "purpose", "shots so far", "longest sequence", "χ² over its expected value"]))
                @for round in rounds {
                    tr {
                        th { (round.number) }
                        td { (round.purpose.name()) }
                        td { (round.shots) }
                        td { (parts::time(round.longest_ns)) }
                        td { (format!("{:.2}", round.dispersion)) }
                    }
                }
            }
        }
    }
}

fn qubits(qubits: &[Learnt]) -> Markup {
    let change = |(value, deviation): (f64, f64)| {
        format!("{} ± {}", parts::frequency(value, 4), parts::frequency(deviation, 2))
    };
    html! {
        p { "Changes from the lab's calibration, which " code { "device.yaml" } " has." }
        table {
            (parts::head(&["qubit", "frequency", "anharmonicity", "strength", "levels read as themselves"]))
            @for qubit in qubits {
                @let read = qubit.confusion.iter().enumerate().map(|(level, row)| parts::percent((1e3 * row[level]).round() / 1e3));
                tr {
                    th { (qubit.name) }
                    td { (change(qubit.detuning)) }
                    td { (qubit.anharmonicity_change.map_or("not measured".into(), change)) }
                    td { (qubit.channel) ": " (parts::percent(qubit.gain - 1.0)) }
                    td { (read.collect::<Vec<_>>().join(", ")) }
                }
            }
        }
    }
}

fn waveforms(row: &Row, TunedGate { given, tuned, .. }: &TunedGate) -> Markup {
    html! {
        @for (index, channel) in row.channels.iter().enumerate() {
            @let (before, after) = (&given.samples[index], &tuned.samples[index]);
            @let change: Vec<_> = after.iter().zip(before).map(|(after, before)| after - before).collect();
            h3 {
                (row.name) ": " (channel.name)
                @if let Some((old, new)) = given.carriers[index].zip(tuned.carriers[index]) {
                    " " small { "carrier " (parts::frequency(new, 10)) ", moved by " (parts::frequency(new - old, 4)) }
                }
            }
            @if before.iter().chain(after).all(|&sample| sample == Complex64::ZERO) {
                p { "Silent." }
            } @else {
                (parts::columns(
                    samples("Samples", channel, &[(" before", "faint", before), (" after", "thin", after)]),
                    samples("Change", channel, &[("", "thin", &change)]),
                ))
            }
        }
    }
}

/// Each trace has the end of its name, its class and its samples.
fn samples(title: &str, channel: &Channel, traces: &[(&str, &str, &[Complex64])]) -> Plot {
    let all = traces.iter().flat_map(|(.., samples)| *samples);
    let reach = 1.15 * all.map(|sample| sample.re.abs().max(sample.im.abs())).fold(0.0, f64::max);
    let time = |k: usize| (k as f64 + 0.5) / channel.awg.rate;
    let times = Axis::time([0.0, traces[0].2.len() as f64 / channel.awg.rate]);
    let mut plot = Plot::new(title, times, Axis::linear("full scale", [-reach, reach]));
    let names: &[&str] = if channel.carrier.is_some() { &["I", "Q"] } else { &["signal"] };
    for (part, (name, colour)) in names.iter().zip(COLOURS).enumerate() {
        for (ending, class, samples) in traces {
            let value = |k: usize| if part == 0 { samples[k].re } else { samples[k].im };
            let curve = extremes(samples.len(), MOST_POINTS, value)
                .into_iter()
                .map(|k| (time(k), value(k)));
            plot.trace(
                &format!("{name}{ending}"),
                &format!("{colour} {class}"),
                Stroke::Line,
                &curve.collect(),
            );
        }
    }
    plot
}
