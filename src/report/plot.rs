//! Plots as inline SVG. Colours and strokes are classes of the style sheet.

use std::fmt::Write;

use super::analysis::Curve;
use super::axis::Axis;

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

/// Titles, names and labels are HTML.
pub struct Plot {
    title: String,
    x: Axis,
    y: Axis,
    /// Drawn in this order.
    shading: String,
    traces: String,
    labels: String,
    legend: Vec<String>,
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
        let dots = if matches!(stroke, Stroke::Dots) { " dots" } else { "" };
        let path = &mut self.traces;
        let _ = write!(path, "<path class=\"{class}{dots}\" d=\"");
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
        *path += "\"/>";
        self.name(name, &format!("{class}{dots}"));
    }

    /// A horizontal mark, if it lies within the axis.
    pub fn level(&mut self, label: &str, class: &str, value: f64) {
        if self.y.contains(value) {
            let y = down(self.y.placing()(value));
            let baseline = if y < TOP + LINE { y + LINE - 1.0 } else { y - 4.0 };
            self.labels += &format!(
                "<path class=\"mark {class}\" d=\"M{LEFT} {y:.1}H{RIGHT}\"/>\
                 <text class=\"label {class}\" x=\"{}\" y=\"{baseline:.1}\">{label}</text>",
                LEFT + 4.0
            );
        }
    }

    /// A vertical mark, with its label in the highest row that has room.
    pub fn mark(&mut self, label: &str, class: &str, value: f64) {
        let x = across(self.x.placing()(value));
        let width = LETTER * label.chars().count() as f64;
        let left = if x + width + 6.0 > RIGHT { x - width - 4.0 } else { x + 4.0 };
        let free = |row: &usize| {
            self.taken.iter().all(|&(other, l, r)| other != *row || r < left || left + width < l)
        };
        let row = (0..self.taken.len()).find(free).unwrap_or(self.taken.len());
        self.taken.push((row, left - 4.0, left + width + 4.0));
        let (anchor, at) = if left < x { (" end", x - 4.0) } else { ("", left) };
        self.shading += &format!("<path class=\"mark {class}\" d=\"M{x:.1} {TOP}V{BOTTOM}\"/>");
        self.labels += &format!(
            "<text class=\"label {class}{anchor}\" x=\"{at:.1}\" y=\"{}\">{label}</text>",
            TOP + LINE * (row + 1) as f64
        );
    }

    /// Shades a range of the horizontal axis.
    pub fn shade(&mut self, name: &str, range: [f64; 2]) {
        let [left, right] = range.map(|value| across(self.x.placing()(value)));
        self.shading += &format!(
            "<path class=\"shade\" d=\"M{left:.1} {TOP}H{right:.1}V{BOTTOM}H{left:.1}z\"/>"
        );
        self.name(name, "shade");
    }

    pub fn html(&self) -> String {
        let (x, y) = (self.x.placing(), self.y.placing());
        let (mut grid, mut numbers) = (String::new(), String::new());
        for (value, text) in self.x.ticks() {
            let (at, below) = (across(x(value)).round(), BOTTOM + 16.0);
            grid += &format!("M{at} {TOP}V{BOTTOM}");
            numbers += &format!("<text class=\"middle\" x=\"{at}\" y=\"{below}\">{text}</text>");
        }
        for (value, text) in self.y.ticks() {
            let (at, beside) = (down(y(value)).round(), LEFT - 6.0);
            grid += &format!("M{LEFT} {at}H{RIGHT}");
            numbers +=
                &format!("<text class=\"end\" x=\"{beside}\" y=\"{}\">{text}</text>", at + 4.0);
        }
        let Self { title, shading, traces, labels, .. } = self;
        format!(
            "<figure><figcaption><span class=\"title\">{title}</span>{legend}</figcaption>\n\
             <svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" aria-label=\"{y_label} against {x_label}\">\
             <path class=\"grid\" d=\"{grid}\"/>{shading}\
             <path class=\"frame\" d=\"M{LEFT} {TOP}V{BOTTOM}H{RIGHT}\"/>{numbers}\
             <text class=\"middle\" x=\"{centre}\" y=\"{foot}\">{x_label}</text>\
             <text class=\"middle\" transform=\"translate(12 {middle}) rotate(-90)\">{y_label}</text>\n\
             <g class=\"traces\" transform=\"scale({scale})\">{traces}</g>{labels}</svg></figure>\n",
            legend = self.legend.concat(),
            x_label = self.x.label,
            y_label = self.y.label,
            centre = across(0.5),
            middle = down(0.5),
            foot = HEIGHT - 8.0,
            scale = FINE.recip(),
        )
    }

    fn name(&mut self, name: &str, class: &str) {
        let entry = format!("<span class=\"key\"><i class=\"{class}\"></i>{name}</span>");
        if !name.is_empty() && !self.legend.contains(&entry) {
            self.legend.push(entry);
        }
    }
}

fn across(place: f64) -> f64 {
    LEFT + place * (RIGHT - LEFT)
}

fn down(place: f64) -> f64 {
    BOTTOM - place * (BOTTOM - TOP)
}
