//! The coupling graph, with each qubit and each pair in the colour of its worst gate.

use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, Render, html};
use num_complex::Complex64 as Point;

use super::{Mark, Scale, layout, number};
use crate::context::{Chip, Collision};
use crate::report::page::parts;

/// In pixels, where the map is not scaled to fit.
const EDGE: f64 = 56.0;
const RADIUS: f64 = 16.0;
const MARGIN: f64 = 34.0;
/// A small chip is enlarged up to this factor, and up to this height.
const MOST_ZOOM: f64 = 2.2;
const ZOOMED_HEIGHT: f64 = 620.0;
/// The letters of a name that fit into its circle at full size, and at all.
const LETTERS: [usize; 2] = [4, 8];
const IN_TOOLTIP: usize = 6;
/// More arcs would hide the graph.
const MOST_ARCS: usize = 20;

pub struct Map<'a> {
    chip: &'a Chip,
    views: &'a [&'a str],
    /// The view that the page opens with.
    pub shown: usize,
    pub scale: Scale,
    pub collisions: Vec<Collision>,
    /// The qubits, and any other mode of a gate or a collision, each with its place and its own marks.
    nodes: BTreeMap<usize, (Point, Vec<&'a Mark>)>,
    edges: BTreeMap<[usize; 2], Vec<&'a Mark>>,
}

impl<'a> Map<'a> {
    /// `views` name the errors of each mark.
    pub fn new(chip: &'a Chip, views: &'a [&'a str], marks: &'a [Mark]) -> Self {
        let qubits = (0..chip.dimensions.len()).filter(|&mode| chip.is_qubit(mode));
        let named = marks.iter().flat_map(|mark| mark.modes.iter().copied());
        let scale = Scale::of(marks);
        let collisions = collisions(chip, scale.usual_goal);
        let colliding = collisions.iter().flat_map(|collision| collision.modes);
        let modes: BTreeSet<_> = qubits.chain(named).chain(colliding).collect();
        let mut edges = BTreeMap::<_, Vec<_>>::new();
        for &mode in &modes {
            let links = chip.neighbours(mode).iter();
            let links = links.filter(|link| !link.through.iter().any(|m| modes.contains(m)));
            let joined = links.map(|link| link.to).chain(chip.coupled_to(mode));
            let later = joined.filter(|other| *other > mode && modes.contains(other));
            edges.extend(later.map(|other| ([mode, other], Vec::new())));
        }
        let order: Vec<_> = modes.into_iter().collect();
        let mut own = vec![Vec::new(); order.len()];
        let node = |mode: usize| order.partition_point(|&other| other < mode);
        for mark in marks {
            let pairs = mark.modes.iter().flat_map(|&a| mark.modes.iter().map(move |&b| [a, b]));
            let is_drawn = |pair: &[usize; 2]| mark.modes.len() == 2 || edges.contains_key(pair);
            let pairs: Vec<_> = pairs.filter(|[a, b]| a < b).filter(is_drawn).collect();
            pairs.iter().for_each(|&pair| edges.entry(pair).or_default().push(mark));
            if pairs.is_empty() {
                mark.modes.iter().for_each(|&mode| own[node(mode)].push(mark));
            }
        }
        let mut adjacent = vec![Vec::new(); order.len()];
        for [a, b] in edges.keys().map(|pair| pair.map(node)) {
            adjacent[a].push(b);
            adjacent[b].push(a);
        }
        let places = layout::places(&adjacent).into_iter();
        let places = places.map(|place| EDGE * place + Point::new(MARGIN, MARGIN));
        let nodes = order.into_iter().zip(places.zip(own)).collect();
        Self { chip, views, shown: 0, scale, collisions, nodes, edges }
    }

    fn name(&self, mode: usize) -> &str {
        &self.chip.hardware.modes[mode].name
    }

    /// A qubit or a pair, with a tooltip, as a link to the report of its worst gate. `shape` takes
    /// the colour, and whether any of the marks has failed.
    fn marked(
        &self,
        heading: String,
        marks: &[&Mark],
        view: usize,
        shape: impl Fn(Option<String>, bool) -> Markup,
    ) -> Markup {
        let mut marks = marks.to_vec();
        let error = |mark: &Mark| self.scale.ratio(mark, view);
        marks.sort_by(|a, b| error(b).total_cmp(&error(a)));
        let line = |mark: &&Mark| {
            let failed = if mark.has_failed { ", failed" } else { "" };
            format!("\n{}: {}{failed}", mark.name, number(mark.errors[view]))
        };
        let colour = marks.first().and_then(|worst| self.scale.colour(worst, view));
        html! {
            a href=[marks.first().and_then(|worst| worst.link.as_ref())] {
                title { (heading) (String::from_iter(marks.iter().take(IN_TOOLTIP).map(line))) }
                (shape(colour, marks.iter().any(|mark| mark.has_failed)))
            }
        }
    }

    fn edge(&self, &[a, b]: &[usize; 2], marks: &[&Mark], view: usize) -> Markup {
        let line = format!("M{}L{}", at(self.nodes[&a].0), at(self.nodes[&b].0));
        let heading = format!("{} – {}", self.name(a), self.name(b));
        self.marked(heading, marks, view, |colour, has_failed| {
            html! {
                path.wire.cased[colour.is_some()].failed[has_failed] d=(line) {}
                @if let Some(colour) = colour { path.pair d=(line) style={ "stroke:" (colour) } {} }
            }
        })
    }

    fn node(&self, mode: usize, view: usize) -> Markup {
        let ((place, marks), name) = (&self.nodes[&mode], self.name(mode));
        let frequency = parts::frequency(self.chip.hardware.modes[mode].frequency, 5);
        let letters = name.chars().count();
        let label = match letters > LETTERS[1] {
            true => format!("…{}", String::from_iter(name.chars().skip(letters + 1 - LETTERS[1]))),
            false => name.into(),
        };
        let size =
            (letters > LETTERS[0]).then(|| format!("font-size:{}px", 52 / letters.min(LETTERS[1])));
        self.marked(format!("{name}, {frequency}"), marks, view, |colour, has_failed| {
            html! {
                g.coloured[colour.is_some()] transform={ "translate(" (at(*place)) ")" } {
                    circle.failed[has_failed] r=(RADIUS) style=[colour.map(|colour| format!("fill:{colour}"))] {}
                    text style=[&size] { (label) }
                }
            }
        })
    }

    /// It bends only to pass a qubit, or the edge between its ends.
    fn arc(&self, collision: &Collision) -> Markup {
        let [from, to] = collision.modes.map(|mode| self.nodes[&mode].0);
        let (middle, side) =
            ((from + to) / 2.0, (to - from) * Point::I / (to - from).norm().max(1.0));
        let room = |bend: f64| {
            let apex = middle + side * bend / 2.0;
            let nearest = self.nodes.values().map(|(place, _)| (place - apex).norm());
            nearest.fold(0.6 * EDGE, f64::min) - 0.05 * bend.abs()
        };
        let bends = [0.0, -EDGE, EDGE].into_iter().skip(usize::from(collision.through.is_empty()));
        let bend =
            middle + side * bends.max_by(|&a, &b| room(a).total_cmp(&room(b))).unwrap_or(0.0);
        html! {
            path.collision d={ "M" (at(from)) "Q" (at(bend)) " " (at(to)) } {
                title { (self.chip.describe(collision).replace('`', "")) }
            }
        }
    }
}

impl Render for Map<'_> {
    fn render(&self) -> Markup {
        let places: Vec<_> = self.nodes.values().map(|(place, _)| *place).collect();
        let Point { re: width, im: height } = layout::extent(&places) + Point::new(MARGIN, MARGIN);
        let zoom = (ZOOMED_HEIGHT / height).clamp(1.0, MOST_ZOOM);
        let drawn = &self.collisions[..self.collisions.len().min(MOST_ARCS)];
        let body = html! {
            // The style sheet shows the drawing of the view that is checked, with no script.
            @for (view, name) in self.views.iter().enumerate() {
                input type="radio" name="view" id={ "view" (view) } checked[view == self.shown];
                label for={ "view" (view) } { (name) }
            }
            .legend {
                (self.scale)
                span.key { i.ring {} "failed" }
                @if !drawn.is_empty() {
                    span.key {
                        i.dashes {}
                        @if drawn.len() < self.collisions.len() { "the " (drawn.len()) " worst collisions" } @else { "collision" }
                    }
                }
            }
            @for (view, name) in self.views.iter().enumerate() {
                svg.map.{ "view" (view) } viewBox={ "0 0 " (width.round()) " " (height.round()) }
                    style={ "max-width:" ((zoom * width).round()) "px" } aria-label={ "The chip's map: " (name) } {
                    @for (pair, marks) in &self.edges { (self.edge(pair, marks, view)) }
                    @for collision in drawn { (self.arc(collision)) }
                    @for &mode in self.nodes.keys() { (self.node(mode, view)) }
                }
            }
            p {
                "Each qubit and each pair has the colour of its worst error, against that error's goal. "
                "Point at one for its numbers."
            }
        };
        parts::section("map", "The chip", body)
    }
}

/// The close ones, and those beyond the neighbours that take half the `goal`. The worst is first.
fn collisions(chip: &Chip, goal: f64) -> Vec<Collision> {
    let qubits = (0..chip.dimensions.len()).filter(|&mode| chip.is_qubit(mode));
    let mut all: Vec<_> = qubits.flat_map(|mode| chip.mixings(mode)).collect();
    all.retain(|c| !c.is_close() && !c.through.is_empty() && c.mixing > goal / 2.0);
    all.retain(|c| c.modes[0] < c.modes[1]);
    all.extend(chip.collisions());
    all.sort_by(|a, b| b.mixing.total_cmp(&a.mixing));
    all
}

fn at(place: Point) -> String {
    format!("{:.0} {:.0}", place.re, place.im)
}
