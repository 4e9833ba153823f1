//! The colour of an error: yellow at its goal, blue below it and red above.

use maud::{Markup, Render, html};

use super::{Mark, median};

/// A decade apart. ColorBrewer's RdYlBu, which colour-blind readers can tell apart too.
const STOPS: [[f64; 3]; 5] = [
    [92.0, 148.0, 205.0],
    [171.0, 217.0, 233.0],
    [254.0, 232.0, 150.0],
    [250.0, 160.0, 90.0],
    [222.0, 70.0, 56.0],
];
const MIDDLE: f64 = 2.0;
const NAMES: [&str; 5] = ["÷ 100", "÷ 10", "the goal", "× 10", "× 100"];
/// For a chip on which nothing has a goal.
const USUAL_GOAL: f64 = 1e-4;

#[derive(Clone, Copy)]
pub struct Scale {
    /// For a mark that has no goal of its own.
    pub usual_goal: f64,
}

impl Scale {
    pub fn of(marks: &[Mark]) -> Self {
        Self { usual_goal: median(marks.iter().filter_map(|mark| mark.goal)).unwrap_or(USUAL_GOAL) }
    }

    /// The mark's error in one view, over its goal; negative where it is not known.
    pub fn ratio(self, mark: &Mark, view: usize) -> f64 {
        mark.errors[view].map_or(-1.0, |e| e.max(0.0) / mark.goal.unwrap_or(self.usual_goal))
    }

    pub fn colour(self, mark: &Mark, view: usize) -> Option<String> {
        let place = (self.ratio(mark, view).log10() + MIDDLE).clamp(0.0, 2.0 * MIDDLE);
        mark.errors[view].map(|_| blend(place))
    }
}

/// `place` counts the stops.
fn blend(place: f64) -> String {
    let below = (place as usize).min(STOPS.len() - 2);
    let [red, green, blue] = [0, 1, 2].map(|part| {
        let (from, to) = (STOPS[below][part], STOPS[below + 1][part]);
        (from + (place - below as f64) * (to - from)) as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The legend.
impl Render for Scale {
    fn render(&self) -> Markup {
        let colours: Vec<_> = (0..STOPS.len()).map(|stop| blend(stop as f64)).collect();
        html! {
            span.scale {
                i style={ "background:linear-gradient(to right," (colours.join(",")) ")" } {}
                @for name in NAMES { small { (name) } }
            }
        }
    }
}
