//! The report of a sequence that is verified gate by gate: the chip's map, and a timeline.

use maud::{Markup, html};

use super::Files;
use super::chip::{self, Map, Mark, Scale, counted, number};
use super::page::axis::Axis;
use super::page::parts;
use crate::Verification;
use crate::context::{Chip, InContext, Window};
use crate::sequence::Assembly;
use crate::verify::Note;

const VIEWS: [&str; 2] = ["Error in context", "Before correction"];
/// `sequence.json` has the rest.
const MOST_ROWS: usize = 200;
const MOST_DRAWN: usize = 4000;
/// The timeline's edges, and the range of a lane's height, in pixels.
const LEFT: f64 = 70.0;
const RIGHT: f64 = 1080.0;
const TOP: f64 = 24.0;
const LANE: [f64; 2] = [12.0, 30.0];
const LETTER: f64 = 6.5;

/// `errors`, as played and as given, go by the windows.
pub fn files(
    (device, chip): (&str, &Chip),
    Assembly { score, schedule }: &Assembly,
    errors: [&[InContext]; 2],
    verdict: &Verification,
) -> Files {
    let is_corrected = errors[0].iter().zip(errors[1]).any(|(a, b)| a.infidelity != b.infidelity);
    let (views, windows) = (&VIEWS[..=usize::from(is_corrected)], &score.windows);
    let play = |window: &Window| window.gate.map_or("wait", |gate| schedule[gate].play.as_str());
    let mark = |(index, window): (usize, &Window)| {
        let errors = errors.map(|errors| errors.get(index).map(|error| error.infidelity));
        Mark {
            name: format!("{} at {}", play(window), parts::time(window.start)),
            modes: window.modes.clone(),
            goal: Some(window.goal).filter(|goal| goal.is_finite()),
            has_failed: errors[0] > Some(window.goal),
            errors: errors.to_vec(),
            link: None,
        }
    };
    let marks: Vec<_> = windows.iter().enumerate().map(mark).collect();
    let (map, (gates, waits)) = (Map::new(chip, views, &marks), marks.split_at(schedule.len()));
    let end = windows.iter().map(|window| window.start + window.duration).fold(0.0, f64::max);
    let of = if device.is_empty() { "" } else { " on " };
    let title = format!("{}{of}{device}, in {}", counted(gates.len(), "gate"), parts::time(end));
    let (class, outcome) = if verdict.passed { ("pass", "Passed") } else { ("fail", "Failed") };
    let (warnings, notes): (Vec<_>, Vec<_>) =
        verdict.typed_notes().partition(|note| matches!(note, Note::Warning(_)));
    let body = html! {
        section #verdict .(class) {
            h1 { span.badge { (outcome) } " " (title) }
            (parts::messages("reasons", &verdict.reasons))
            (parts::messages("warnings", warnings.into_iter().map(String::from)))
            (chip::overview(views, gates, waits))
            p { "The summed infidelity is " b { (parts::figure(verdict.infidelity)) } "." }
            (parts::messages("notes", notes.into_iter().map(String::from)))
        }
        (map)
        (timeline(chip, windows, &marks, play, map.scale))
        (worst(chip, views, &marks, map.scale))
        (chip::collisions(chip, &map.collisions))
        footer {
            "riga-plugin " (env!("CARGO_PKG_VERSION")) ". Each gate and wait is listed in "
            code { "sequence.json" } "."
        }
    };
    let page = parts::document(&format!("{outcome}: {title}"), chip::style(), body);
    vec![("report.html".into(), (page.into_string() + "\n").into_bytes())]
}

fn names(chip: &Chip, modes: &[usize]) -> String {
    Vec::from_iter(modes.iter().map(|&mode| chip.hardware.modes[mode].name.as_str())).join(", ")
}

fn worst(chip: &Chip, views: &[&str], marks: &[Mark], scale: Scale) -> Markup {
    let mut marks: Vec<_> = marks.iter().collect();
    let share = |mark: &Mark| scale.ratio(mark, 0);
    marks.sort_by(|a, b| share(b).total_cmp(&share(a)));
    let row = |mark: &&Mark| {
        html! {
            tr {
                th { (mark.heading()) } td { (names(chip, &mark.modes)) }
                @for view in 0..views.len() { (mark.cell(view, scale)) }
                td.number { (number(mark.goal)) @if mark.has_failed { " " strong.fail { "missed" } } }
            }
        }
    };
    let rows: Vec<_> = marks.iter().take(MOST_ROWS).map(row).collect();
    let titles = [&["", "Qubits"], views, &["Goal"]].concat();
    parts::section("worst", "The worst gates and waits", chip::folded(&titles, &rows))
}

/// A lane for each qubit. A wait is a thin bar, and a line joins the qubits of a gate.
fn timeline<'a>(
    chip: &Chip,
    windows: &[Window],
    marks: &[Mark],
    play: impl Fn(&Window) -> &'a str,
    scale: Scale,
) -> Markup {
    let mut drawn: Vec<_> = windows.iter().zip(marks).collect();
    drawn.sort_by(|a, b| a.0.start.total_cmp(&b.0.start));
    let cut = drawn.get(MOST_DRAWN).map(|(window, _)| window.start).filter(|&start| start > 0.0);
    drawn.retain(|(window, _)| cut.is_none_or(|cut| window.start < cut));
    let end = drawn.iter().map(|(window, _)| window.start + window.duration).fold(0.0, f64::max);
    let end = cut.unwrap_or(end);
    let mut lanes: Vec<_> = drawn.iter().flat_map(|(window, _)| &window.modes).collect();
    lanes.sort_unstable();
    lanes.dedup();
    let pitch = (600.0 / lanes.len() as f64).clamp(LANE[0], LANE[1]).floor();
    let bottom = TOP + pitch * lanes.len() as f64;
    let axis = Axis::time([0.0, end]);
    let x = |time: f64| (10.0 * (LEFT + (RIGHT - LEFT) * time.min(end) / end)).round() / 10.0;
    let y = |mode: &usize| TOP + pitch * (lanes.partition_point(|&lane| lane < mode) as f64 + 0.5);
    let bars = |&(window, mark): &(&Window, &Mark)| {
        let (left, right) = (x(window.start), x(window.start + window.duration));
        let height = (pitch * if window.gate.is_some() { 0.82 } else { 0.42 }).round();
        let label = play(window);
        let fits = LETTER * (label.chars().count() + 2) as f64 <= (right - left) / 2.0;
        html! {
            g.failed[mark.has_failed] fill=[scale.colour(mark, 0)] {
                title { (mark.name) ", on " (names(chip, &mark.modes)) ": " (number(mark.errors[0])) }
                @for mode in &window.modes {
                    rect x=(left) y=(y(mode) - height / 2.0) width=(format!("{:.1}", (right - left).max(0.5))) height=(height) {}
                    @if fits && height > 14.0 { text.play x=(left + 5.0) y=(y(mode)) { (label) } }
                }
            }
        }
    };
    // Gates that play at once have their joints side by side.
    let joint = |(count, (window, _)): (usize, &(&Window, &Mark))| {
        let at = x(window.start + window.duration * (0.55 + 0.05 * (count % 8) as f64));
        let ends = || window.modes.iter().map(y);
        html! {
            path.joint d={ "M" (at) " " (y(&window.modes[0])) @for end in ends().skip(1) { "V" (end) } } {}
            path.joint.ends d={ @for end in ends() { "M" (at) " " (end) "h0" } } {}
        }
    };
    let joined = drawn.iter().filter(|(window, _)| window.modes.len() > 1);
    let body = html! {
        .legend { (scale) span.key { i.ring {} "over its goal" } }
        svg.timeline viewBox={ "0 0 " (RIGHT + 16.0) " " (bottom + 40.0) } aria-label="The gates and waits of each qubit against time" {
            @for (time, text) in axis.ticks() {
                path.grid d={ "M" (x(time)) " " (TOP - 4.0) "V" (bottom + 4.0) } {}
                @for baseline in [TOP - 9.0, bottom + 17.0] { text.middle x=(x(time)) y=(baseline) { (text) } }
            }
            text.middle x=((LEFT + RIGHT) / 2.0) y=(bottom + 35.0) { (axis.label) }
            @for &&mode in &lanes { text.lane.end x=(LEFT - 8.0) y=(y(&mode)) { (names(chip, &[mode])) } }
            @for window in &drawn { (bars(window)) }
            @for window in joined.enumerate() { (joint(window)) }
        }
        p {
            "A thick bar is a gate and a thin one a wait, in the colour of its error in context against its goal."
            @if cut.is_some() { " Only the first " (parts::time(end)) " are drawn." }
        }
    };
    parts::section("timeline", "Timeline", body)
}
