//! Pieces that every section uses, and figures as the page writes them.

use maud::{DOCTYPE, Markup, PreEscaped, Render, html};

use crate::formats::text::number::rounded;
use crate::formats::text::quantity::{Frequency, Time};

/// A whole page, which needs no script and no network. `head` has any further elements of its own.
pub fn document(title: &str, head: Markup, body: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
                (head)
            }
            body { main { (body) } }
        }
    }
}

pub fn section(id: &str, heading: &str, body: Markup) -> Markup {
    html! { section id=(id) { h2 { (heading) } (body) } }
}

/// What a message has between backticks is set as code.
pub fn message(text: &str) -> Markup {
    html! {
        @for (index, part) in text.split('`').enumerate() {
            @if index % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}

/// A list, if there are any.
pub fn messages(class: &str, items: impl IntoIterator<Item = impl AsRef<str>>) -> Markup {
    let items: Vec<_> = items.into_iter().collect();
    html! {
        @if !items.is_empty() {
            ul.(class) { @for item in &items { li { (message(item.as_ref())) } } }
        }
    }
}

/// Side by side where the window is wide enough.
pub fn columns(left: impl Render, right: impl Render) -> Markup {
    html! { .columns { div { (left) } div { (right) } } }
}

pub fn head(titles: &[&str]) -> Markup {
    html! { thead { tr { @for title in titles { th { (title) } } } } }
}

/// A bar on a logarithmic scale from `least` to `most`, with a tick at `mark`.
pub fn meter(class: &str, value: f64, mark: f64, [least, most]: [f64; 2]) -> Markup {
    let percent = |x: f64| 100.0 * (x.max(least).min(most) / least).ln() / (most / least).ln();
    html! {
        span.meter.(class) {
            i style=(format!("width:{:.1}%", percent(value).max(1.0))) {}
            b style=(format!("left:{:.1}%", percent(mark))) {}
        }
    }
}

/// An infidelity or a population.
pub fn figure(value: f64) -> String {
    if value == 0.0 { "0".into() } else { format!("{value:.2e}").replace('-', "−") }
}

pub fn percent(share: f64) -> String {
    format!("{} %", rounded(100.0 * share, 3)).replace('-', "−")
}

pub fn frequency(ghz: f64, digits: usize) -> String {
    Frequency::rounded(ghz, digits).to_string().replace('-', "−")
}

pub fn time(ns: f64) -> String {
    if ns == 0.0 {
        return "0 ns".into();
    }
    Time::rounded(ns, 7).to_string().replace("us", "µs")
}

/// A truncation, as `4 × 7` or `6 modes of 2`.
pub fn levels(levels: &[usize]) -> String {
    if levels.len() > 3 && levels.iter().all(|&count| count == levels[0]) {
        return format!("{} modes of {}", levels.len(), levels[0]);
    }
    levels.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ")
}
