//! Pieces of the page. Every argument is HTML: users' text goes through [`escape`] first.

pub use quick_xml::escape::escape;

use crate::formats::text::number::rounded;
use crate::formats::text::quantity::{Frequency, Time};

pub fn section(id: &str, heading: &str, body: &str) -> String {
    format!("<section id=\"{id}\">\n<h2>{heading}</h2>\n{body}</section>\n")
}

pub fn paragraph(text: &str) -> String {
    format!("<p>{text}</p>\n")
}

/// Side by side where the window is wide enough.
pub fn columns(parts: &[String]) -> String {
    let cells: String = parts.iter().map(|part| format!("<div>{part}</div>\n")).collect();
    format!("<div class=\"columns\">\n{cells}</div>\n")
}

/// An empty `head` is left out. Each row's first cell names it.
pub fn table(class: &str, head: &[&str], rows: &[Vec<String>]) -> String {
    let mut table = format!("<table class=\"{class}\">\n");
    if !head.is_empty() {
        table += &format!("<thead><tr><th>{}</th></tr></thead>\n", head.join("</th><th>"));
    }
    for row in rows {
        table += &format!("<tr><th>{}</th><td>{}</td></tr>\n", row[0], row[1..].join("</td><td>"));
    }
    table + "</table>\n"
}

/// A bar on a logarithmic scale from `least` to `most`, with a tick at `mark`.
pub fn meter(class: &str, value: f64, mark: f64, [least, most]: [f64; 2]) -> String {
    let percent = |x: f64| 100.0 * (x.max(least).min(most) / least).ln() / (most / least).ln();
    format!(
        "<span class=\"meter {class}\"><i style=\"width:{:.1}%\"></i><b style=\"left:{:.1}%\"></b></span>",
        percent(value).max(1.0),
        percent(mark)
    )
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
    Time::rounded(ns, 7).to_string().replace("us", "µs")
}

/// A truncation, as `4 × 7` or `6 modes of 2`.
pub fn levels(levels: &[usize]) -> String {
    if levels.len() > 3 && levels.iter().all(|&count| count == levels[0]) {
        return format!("{} modes of {}", levels.len(), levels[0]);
    }
    levels.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ")
}
