//! What the pages of a whole chip share: the map, the collisions, and long tables.

mod layout;
mod map;
mod scale;

pub use map::Map;
pub use scale::Scale;

use maud::{Markup, PreEscaped, html};

use super::page::parts::{self, figure};
use crate::context::{Chip, Collision};

/// The rows of a table that are shown before a click.
const UNFOLDED: usize = 10;

/// A gate or a wait.
pub struct Mark {
    pub name: String,
    /// By their places on the chip.
    pub modes: Vec<usize>,
    pub goal: Option<f64>,
    /// By the map's views. None where it is not known.
    pub errors: Vec<Option<f64>>,
    pub has_failed: bool,
    /// Its own report.
    pub link: Option<String>,
}

impl Mark {
    /// Its name, as a link if it has a report.
    pub fn heading(&self) -> Markup {
        html! { @if let Some(link) = &self.link { a href=(link) { (self.name) } } @else { (self.name) } }
    }

    /// A cell with its error in one view, in the map's colour.
    pub fn cell(&self, view: usize, scale: Scale) -> Markup {
        html! {
            td.number {
                @if let Some(colour) = scale.colour(self, view) { i.swatch style={ "background:" (colour) } {} }
                (number(self.errors[view]))
            }
        }
    }
}

pub fn style() -> Markup {
    html! { style { (PreEscaped(include_str!("style.css"))) } }
}

pub fn number(error: Option<f64>) -> String {
    error.map_or("–".into(), figure)
}

pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// Such as "1 gate" or "3 gates".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first rows, and the others behind a click.
pub fn folded(titles: &[&str], rows: &[Markup]) -> Markup {
    let table =
        |rows: &[Markup]| html! { table.list { (parts::head(titles)) @for row in rows { (row) } } };
    let (first, rest) = rows.split_at(rows.len().min(UNFOLDED));
    html! {
        @if !first.is_empty() { (table(first)) }
        @if !rest.is_empty() { details { summary { (rest.len()) " more" } (table(rest)) } }
    }
}

/// A row for the one-qubit gates, one for the two-qubit gates, and so on, and one for the `waits`.
pub fn overview(views: &[&str], gates: &[Mark], waits: &[Mark]) -> Markup {
    let widest = gates.iter().map(|gate| gate.modes.len()).max().unwrap_or(0);
    let of_width = |width| {
        let marks: Vec<_> = gates.iter().filter(|gate| gate.modes.len() == width).collect();
        (if width == 0 { "Other gates".into() } else { format!("{width}-qubit gates") }, marks)
    };
    let groups = (0..=widest).map(of_width).chain([("Waits".into(), waits.iter().collect())]);
    html! {
        table.overview {
            thead { tr { th {} th { "count" } th { "failed" } @for view in views { th { (view) small { "median, worst" } } } } }
            @for (name, marks) in groups.filter(|(_, marks)| !marks.is_empty()) {
                @let failed = marks.iter().filter(|mark| mark.has_failed).count();
                tr {
                    th { (name) } td { (marks.len()) }
                    td { @if failed > 0 { strong.fail { (failed) } } @else { "0" } }
                    @for view in 0..views.len() {
                        @let errors = marks.iter().filter_map(|mark| mark.errors[view]);
                        td.number { (number(median(errors.clone()))) ", " (number(errors.reduce(f64::max))) }
                    }
                }
            }
        }
    }
}

pub fn collisions(chip: &Chip, all: &[Collision]) -> Markup {
    let name = |&mode: &usize| chip.hardware.modes[mode].name.as_str();
    let row = |Collision { modes, levels, through, detuning, strength, mixing }: &Collision| {
        let through: Vec<_> = through.iter().map(name).collect();
        html! {
            tr {
                @for (mode, level) in modes.iter().zip(levels) {
                    td { b { (name(mode)) } " " (level) "→" (level + 1) }
                }
                td { @if through.is_empty() { "neighbours" } @else { "through " (through.join(", ")) } }
                @for value in [detuning, strength] { td.number { (parts::frequency(value.abs(), 3)) } }
                td.number { (figure(*mixing)) }
            }
        }
    };
    let titles = ["transition", "meets", "coupled as", "detuning Δ", "exchange J", "mixing"];
    let body = html! {
        p {
            @if all.is_empty() { "No two nearby qubits have transitions that are close enough to mix." } @else {
                (counted(all.len(), "pair")) " of transitions " (if all.len() == 1 { "is" } else { "are" })
                " close enough to mix, at the idle frequencies. The mixing, (J/Δ)², is about the error "
                "that a pulse on either qubit gets from the other."
            }
        }
        (folded(&titles, &all.iter().map(row).collect::<Vec<_>>()))
    };
    parts::section("collisions", "Frequency collisions", body)
}
