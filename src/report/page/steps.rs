//! A sequence's gates, each with its start.

use maud::{Markup, html};

use super::parts;
use crate::sequence::Placed;

/// `sequence.json` has the rest.
const SHOWN: usize = 200;

pub fn section(schedule: &[Placed]) -> Markup {
    let body = html! {
        table.facts {
            (parts::head(&["step", "bundle", "start", "length", "mended"]))
            @for placed in schedule.iter().take(SHOWN) {
                @let mends: Vec<_> = placed.mends.iter().map(|mend| mend.to_string()).collect();
                tr {
                    th { (placed.step) }
                    td { (placed.play) }
                    td { (parts::time(placed.start_ns)) }
                    td { (parts::time(placed.duration_ns)) }
                    td { (mends.join("; ")) }
                }
            }
        }
        @if schedule.len() > SHOWN {
            p { "These are the first of " (schedule.len()) " gates: " code { "sequence.json" } " has them all." }
        }
    };
    parts::section("steps", "Steps", body)
}
