//! Plots as inline SVG. Colours and strokes are classes of the style sheet.
//!
//! Not plotters: it rounds curves to whole pixels, and its fixed colours cannot follow a dark theme.

use std::fmt::Write;

use maud::{Markup, Render, html};

use super::axis::Axis;
use crate::report::analysis::Curve;

const WIDTH: f64 = 540.0;
const HEIGHT: f64 = 250.0;
/// The edges of the area inside the axes.
const LEFT: f64 = 56.0;
const RIGHT: f64 = 526.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 208.0;
/// Paths have whole coordinates in this fraction of a pixel, which are quick to write.
const FINE: f64 = 10.0;
/// About a label's size, to keep labels apart.
const LETTER: f64 = 6.0;
const LINE: f64 = 13.0;

#[derive(Clone, Copy)]
pub enum Stroke {
    Line,
    Dots,
    /// Each value is held for this long, centred on its point.
    Held(f64),
}

pub struct Plot {
    title: String,
    x: Axis,
    y: Axis,
    /// Drawn in this order.
    shading: Vec<Markup>,
    traces: Vec<Markup>,
    labels: Vec<Markup>,
    /// Names, each with its class.
    legend: Vec<(String, String)>,
    /// Each label of a vertical mark: its row, and its left and right edges.
    taken: Vec<(usize, f64, f64)>,
}

impl Plot {
    pub fn new(title: &str, x: Axis, y: Axis) -> Self {
        let [shading, traces, labels] = Default::default();
        Self { title: title.into(), x, y, shading, traces, labels, legend: vec![], taken: vec![] }
    }

    /// An empty `name` stays out of the legend.
    pub fn trace(&mut self, name: &str, class: &str, stroke: Stroke, curve: &Curve) {
        let (x, y) = (self.x.placing(), self.y.placing());
        let x = |value| (FINE * across(x(value))).round() as i32;
        let y = |value| (FINE * down(y(value))).round() as i32;
        let mut path = String::new();
        let points = curve.points().filter(|(at, value)| at.is_finite() && value.is_finite());
        for (index, (at, value)) in points.enumerate() {
            let _ = match (stroke, index) {
                (Stroke::Line, 0) => write!(path, "M{} {}", x(at), y(value)),
                (Stroke::Line, _) => write!(path, " {} {}", x(at), y(value)),
                (Stroke::Dots, _) => write!(path, "M{} {}h0", x(at), y(value)),
                (Stroke::Held(length), 0) => {
                    let [start, end] = [at - length / 2.0, at + length / 2.0].map(x);
                    write!(path, "M{start} {}H{end}", y(value))
                }
                (Stroke::Held(length), _) => write!(path, "V{}H{}", y(value), x(at + length / 2.0)),
            };
        }
        let class = class.to_owned() + if matches!(stroke, Stroke::Dots) { " dots" } else { "" };
        self.traces.push(html! { path.(class) d=(path) {} });
        self.name(name, &class);
    }

    /// A horizontal mark, if it lies within the axis.
    pub fn level(&mut self, label: &str, class: &str, value: f64) {
        if self.y.contains(value) {
            let y = tenths(down(self.y.placing()(value)));
            let baseline = if y < TOP + LINE { y + LINE - 1.0 } else { y - 4.0 };
            self.labels.push(html! {
                path.mark.(class) d=(format!("M{LEFT} {y}H{RIGHT}")) {}
                text.label.(class) x=(LEFT + 4.0) y=(baseline.round()) { (label) }
            });
        }
    }

    /// A vertical mark, with its label in the highest row that has room.
    pub fn mark(&mut self, label: &str, class: &str, value: f64) {
        let x = tenths(across(self.x.placing()(value)));
        let width = LETTER * label.chars().count() as f64;
        let left = if x + width + 6.0 > RIGHT { x - width - 4.0 } else { x + 4.0 };
        let free = |row: &usize| {
            self.taken.iter().all(|&(other, l, r)| other != *row || r < left || left + width < l)
        };
        let row = (0..self.taken.len()).find(free).unwrap_or(self.taken.len());
        self.taken.push((row, left - 4.0, left + width + 4.0));
        let (at, baseline) = (left.max(x - 4.0).round(), TOP + LINE * (row + 1) as f64);
        self.shading.push(html! { path.mark.(class) d=(format!("M{x} {TOP}V{BOTTOM}")) {} });
        self.labels
            .push(html! { text.label.(class).end[left < x] x=(at) y=(baseline) { (label) } });
    }

    /// Shades a range of the horizontal axis.
    pub fn shade(&mut self, name: &str, range: [f64; 2]) {
        let [left, right] = range.map(|value| tenths(across(self.x.placing()(value))));
        let outline = format!("M{left} {TOP}H{right}V{BOTTOM}H{left}z");
        self.shading.push(html! { path.shade d=(outline) {} });
        self.name(name, "shade");
    }

    fn name(&mut self, name: &str, class: &str) {
        let entry = (name.to_owned(), class.to_owned());
        if !name.is_empty() && !self.legend.contains(&entry) {
            self.legend.push(entry);
        }
    }

    fn axes(&self) -> Markup {
        let (x, y) = (self.x.placing(), self.y.placing());
        let upright = format!("translate(12 {}) rotate(-90)", down(0.5));
        html! {
            @for (value, number) in self.x.ticks() {
                @let at = across(x(value)).round();
                path.grid d=(format!("M{at} {TOP}V{BOTTOM}")) {}
                text.middle x=(at) y=(BOTTOM + 16.0) { (number) }
            }
            @for (value, number) in self.y.ticks() {
                @let at = down(y(value)).round();
                path.grid d=(format!("M{LEFT} {at}H{RIGHT}")) {}
                text.end x=(LEFT - 6.0) y=(at + 4.0) { (number) }
            }
            path.frame d=(format!("M{LEFT} {TOP}V{BOTTOM}H{RIGHT}")) {}
            text.middle x=(across(0.5)) y=(HEIGHT - 8.0) { (self.x.label) }
            text.middle transform=(upright) { (self.y.label) }
        }
    }
}

impl Render for Plot {
    fn render(&self) -> Markup {
        let description = format!("{} against {}", self.y.label, self.x.label);
        html! {
            figure {
                figcaption {
                    span.title { (self.title) }
                    @for (name, class) in &self.legend { span.key { i.(class) {} (name) } }
                }
                svg viewBox={ "0 0 " (WIDTH) " " (HEIGHT) } role="img" aria-label=(description) {
                    (self.axes())
                    @for shape in &self.shading { (shape) }
                    g.traces transform={ "scale(" (FINE.recip()) ")" } {
                        @for trace in &self.traces { (trace) }
                    }
                    @for label in &self.labels { (label) }
                }
            }
        }
    }
}

fn across(place: f64) -> f64 {
    LEFT + place * (RIGHT - LEFT)
}

fn down(place: f64) -> f64 {
    BOTTOM - place * (BOTTOM - TOP)
}

fn tenths(pixels: f64) -> f64 {
    (FINE * pixels).round() / FINE
}
