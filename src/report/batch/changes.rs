//! What changed since a batch's last run. Each page holds the few numbers that the next one needs.

use indexmap::IndexMap;
use maud::{Markup, html};
use serde::{Deserialize, Serialize};

use super::Gate;
use crate::context::Chip;
use crate::report::chip::{Mark, counted, folded, number};
use crate::report::page::parts;

/// What precedes the record in a page.
const OPENING: &str = r#"<meta name="riga-index/1" content=""#;
/// A frequency has moved from this on, in GHz, and a kept gate's infidelity from this factor on.
const MOVED: f64 = 1e-6;
const FACTOR: f64 = 2.0;

#[derive(Serialize, Deserialize)]
pub struct Record {
    /// By mode, in GHz.
    frequencies: IndexMap<String, f64>,
    /// Whether each passed, and its infidelity.
    gates: IndexMap<String, (bool, Option<f64>)>,
}

/// Whether a batch wrote this page.
pub fn is_index(page: &str) -> bool {
    page.contains(OPENING)
}

impl Record {
    /// A gate that this run did not reach stays as the `earlier` one left it.
    pub fn new(chip: &Chip, gates: &[Gate], earlier: Option<&Self>) -> Self {
        let state = |gate: &Gate| match gate.is_done {
            true => Some((gate.name.to_owned(), (gate.has_passed(), gate.infidelity()))),
            false => Some((gate.name.to_owned(), *earlier?.gates.get(gate.name)?)),
        };
        let modes = chip.hardware.modes.iter().map(|mode| (mode.name.clone(), mode.frequency));
        Self { frequencies: modes.collect(), gates: gates.iter().filter_map(state).collect() }
    }

    pub fn read(page: &str) -> Option<Self> {
        let escaped = page.split_once(OPENING)?.1.split_once('"')?.0;
        let entities = [("&quot;", "\""), ("&lt;", "<"), ("&gt;", ">"), ("&amp;", "&")];
        let json = entities.iter().fold(escaped.to_owned(), |text, (a, b)| text.replace(a, b));
        serde_json::from_str(&json).ok()
    }

    pub fn element(&self) -> Markup {
        html! { meta name="riga-index/1" content=(serde_json::to_string(self).expect("text keys")); }
    }

    /// `marks` go by the `gates`.
    pub fn changes(&self, earlier: Option<&Self>, gates: &[Gate], marks: &[Mark]) -> Markup {
        let Some(earlier) = earlier else {
            return html! { p { "There is no earlier run to compare with." } };
        };
        let change = |(gate, mark): (&Gate, &Mark)| {
            let (before, now) = (earlier.gates.get(gate.name), gate.infidelity());
            let then = before.and_then(|before| before.1);
            let has_moved = |(a, b): (f64, f64)| a.max(b) > FACTOR * a.min(b);
            let (rank, what) = match (before.map(|before| before.0), gate.has_passed()) {
                _ if !gate.is_done => return None,
                (Some(true), false) => (0, "now fails"),
                (Some(false), true) => (1, "now passes"),
                (None, _) => (3, "new"),
                (_, true) if gate.status != "kept" => (2, "new samples"),
                _ if then.zip(now).is_some_and(has_moved) => (4, "another infidelity"),
                _ => return None,
            };
            Some((rank, what, row(mark.heading(), what, [then, now])))
        };
        let mut changed: Vec<_> = gates.iter().zip(marks).filter_map(change).collect();
        for (name, (_, then)) in earlier.gates.iter().filter(|g| !self.gates.contains_key(g.0)) {
            let what = "no longer in the batch";
            changed.push((5, what, row(html! { (name) }, what, [*then, None])));
        }
        changed.sort_by_key(|(rank, what, _)| (*rank, *what));
        let kinds = changed.chunk_by(|a, b| a.1 == b.1);
        let kinds: Vec<_> = kinds.map(|same| format!("{} ({})", same[0].1, same.len())).collect();
        let changed: Vec<_> = changed.into_iter().map(|(.., row)| row).collect();

        let shift = |(name, now): (&String, &f64)| {
            Some((name.clone(), *now, now - earlier.frequencies.get(name)?))
        };
        let mut moved: Vec<_> = self.frequencies.iter().filter_map(shift).collect();
        moved.retain(|(.., shift)| shift.abs() >= MOVED);
        moved.sort_by(|a, b| b.2.abs().total_cmp(&a.2.abs()));
        let moved = moved.iter().map(|(name, now, shift)| {
            html! {
                tr {
                    th { (name) }
                    td.number { @if *shift > 0.0 { "+" } (parts::frequency(*shift, 3)) }
                    @for value in [now - shift, *now] { td.number { (parts::frequency(value, 7)) } }
                }
            }
        });
        let moved: Vec<_> = moved.collect();
        html! {
            p { @if kinds.is_empty() { "No gate changed." } @else { (counted(changed.len(), "gate")) " changed: " (kinds.join(", ")) "." } }
            (folded(&["gate", "change", "infidelity before", "now"], &changed))
            p { @if moved.is_empty() { "No frequency moved by 1 kHz." } @else { (counted(moved.len(), "mode")) " moved by 1 kHz or more." } }
            (folded(&["mode", "shift", "frequency before", "now"], &moved))
        }
    }
}

fn row(gate: Markup, what: &str, infidelities: [Option<f64>; 2]) -> Markup {
    html! { tr { th { (gate) } td { (what) } @for value in infidelities { td.number { (number(value)) } } } }
}
