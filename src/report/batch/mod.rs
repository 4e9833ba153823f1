//! `index.html`: a batch's gates on the map of their chip.

mod changes;

pub use changes::is_index;

use std::collections::HashMap;

use indexmap::IndexMap;
use maud::{Markup, html};

use super::chip::{self, Map, Mark, Scale, counted, number};
use super::page::parts;
use crate::context::Chip;
use crate::{Device, Verification};
use changes::Record;

const VIEWS: [&str; 3] = ["Infidelity", "With what the model omits", "With decoherence"];
/// Warnings are of one kind where they start with the same two words, but for plurals, and for
/// names, numbers and short words.
const KIND_WORDS: usize = 2;

/// One job of the batch.
pub struct Gate<'a> {
    /// The folder of its bundle.
    pub name: &'a str,
    pub modes: &'a [String],
    pub status: &'a str,
    /// False where the batch was stopped first.
    pub is_done: bool,
    pub verdict: Option<&'a Verification>,
    /// Why it has no verdict.
    pub error: Option<&'a str>,
}

impl Gate<'_> {
    fn has_passed(&self) -> bool {
        self.verdict.is_some_and(|verdict| verdict.passed)
    }

    fn infidelity(&self) -> Option<f64> {
        self.verdict.map(|verdict| verdict.infidelity).filter(|infidelity| !infidelity.is_nan())
    }

    fn mark(&self, places: &HashMap<&str, usize>) -> Mark {
        let (own, verdict) = (self.infidelity(), self.verdict);
        let omitted = verdict.iter().flat_map(|verdict| verdict.omitted.figures());
        let omitted = omitted.map(|(_, infidelity)| infidelity).chain(own).reduce(f64::max);
        Mark {
            name: self.name.into(),
            modes: self
                .modes
                .iter()
                .filter_map(|name| places.get(name.as_str()).copied())
                .collect(),
            goal: verdict.map(|verdict| verdict.infidelity_goal).filter(|&goal| goal > 0.0),
            errors: vec![own, omitted, verdict.and_then(|verdict| verdict.decoherence_error)],
            has_failed: self.is_done && !self.has_passed(),
            link: own.map(|_| format!("./{}/report.html", self.name)),
        }
    }
}

/// `chip` has all the modes of `device`, and `earlier` is the page of the last run.
pub fn index(device: &Device, chip: &Chip, gates: &[Gate], earlier: Option<&str>) -> String {
    let places = chip.hardware.modes.iter().map(|mode| mode.name.as_str()).zip(0..).collect();
    let marks: Vec<_> = gates.iter().map(|gate| gate.mark(&places)).collect();
    let has_decoherence = marks.iter().any(|mark| mark.errors[2].is_some());
    let views = &VIEWS[..2 + usize::from(has_decoherence)];
    let mut map = Map::new(chip, views, &marks);
    map.shown = 1;
    let earlier = earlier.and_then(Record::read);
    let record = Record::new(chip, gates, earlier.as_ref());

    let passed = gates.iter().filter(|gate| gate.has_passed()).count();
    let (class, outcome) =
        if passed == gates.len() { ("pass", "Passed") } else { ("fail", "Failed") };
    let of = if device.name.is_empty() { "" } else { " on " };
    let title = format!("{passed} of {} passed{of}{}", counted(gates.len(), "gate"), device.name);
    let warnings = warning_kinds(gates.iter().filter_map(|gate| Some((gate.name, gate.verdict?))));
    let body = html! {
        section #verdict .(class) {
            h1 { span.badge { (outcome) } " " (title) }
            (chip::overview(views, &marks, &[]))
            p {
                "A gate passes by its infidelity in its own model. The next column has the worst estimate for what "
                "that model omits, such as a neighbour."
            }
            p {
                a href="#warnings" { (counted(warnings.iter().map(Vec::len).sum(), "warning")) } ", "
                a href="#collisions" { (counted(map.collisions.len(), "frequency collision")) } "."
                @if let Some(time) = &device.calibrated_at { " Calibrated at " (time) "." }
            }
        }
        (map)
        (worst(views, gates, &marks, map.scale))
        (parts::section("changes", "Since the last run", record.changes(earlier.as_ref(), gates, &marks)))
        (chip::collisions(chip, &map.collisions))
        (listed(&warnings))
        footer { "riga-plugin " (env!("CARGO_PKG_VERSION")) ". A click on a gate, a qubit or a pair opens a report." }
    };
    let head = html! { (chip::style()) (record.element()) };
    parts::document(&format!("{outcome}: {title}"), head, body).into_string() + "\n"
}

/// The gates' warnings, each with its gate's name, by kind and the commonest first.
pub fn warning_kinds<'a>(
    verdicts: impl Iterator<Item = (&'a str, &'a Verification)>,
) -> Vec<Vec<(&'a str, &'a str)>> {
    let mut kinds = IndexMap::<Vec<&str>, Vec<_>>::new();
    for (name, verdict) in verdicts {
        for warning in verdict.warnings() {
            let words = warning.split('`').step_by(2).flat_map(str::split_whitespace);
            let words =
                words.filter(|word| word.len() > 3 && word.chars().all(char::is_alphabetic));
            let words = words.map(|word| word.trim_end_matches('s'));
            kinds.entry(words.take(KIND_WORDS).collect()).or_default().push((name, warning));
        }
    }
    kinds.sort_by(|_, a, _, b| b.len().cmp(&a.len()));
    kinds.into_values().collect()
}

/// Those that did not pass, and then the others by how far what their model omits is over their goal.
fn worst(views: &[&str], gates: &[Gate], marks: &[Mark], scale: Scale) -> Markup {
    let mut all: Vec<_> = gates.iter().zip(marks).collect();
    let share = |mark: &Mark| scale.ratio(mark, 1);
    all.sort_by(|(_, a), (_, b)| {
        b.has_failed.cmp(&a.has_failed).then(share(b).total_cmp(&share(a)))
    });
    let row = |(gate, mark): (&Gate, &Mark)| {
        let reason = gate.verdict.and_then(|verdict| verdict.reasons.first()).map(String::as_str);
        html! {
            tr {
                th { (mark.heading()) }
                td { @if mark.has_failed { strong.fail { (gate.status) } } @else { (gate.status) } }
                td.number { (number(mark.goal)) }
                @for view in 0..views.len() { (mark.cell(view, scale)) }
            }
            @if let Some(why) = gate.error.or(reason) { tr { td.why colspan=(3 + views.len()) { (parts::message(why)) } } }
        }
    };
    let rows: Vec<_> = all.into_iter().map(row).collect();
    let titles = [&["Gate", "Status", "Goal"], views].concat();
    parts::section("worst", "The worst gates", chip::folded(&titles, &rows))
}

fn listed(kinds: &[Vec<(&str, &str)>]) -> Markup {
    let body = html! {
        @if kinds.is_empty() { p { "There are none." } }
        @for kind in kinds {
            details {
                summary { b { (kind.len()) } " like that of " (kind[0].0) ": " (parts::message(kind[0].1)) }
                ul.warnings { @for (name, warning) in kind { li { b { (name) } ": " (parts::message(warning)) } } }
            }
        }
    };
    parts::section("warnings", "Warnings", body)
}
