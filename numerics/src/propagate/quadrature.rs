//! A derivative by the nodes of each step, from its rate at the steps' edges.

use num_complex::Complex64;

use super::sampling::Nodes;

/// Simpson's rule, with a cubic through four edges for each centre. `rate(edge)` is per step, and
/// smooth but for a `turn` in each half step.
#[inline]
pub fn from_edges(
    steps: usize,
    rate: impl Fn(usize) -> Complex64,
    turn: Option<Complex64>,
) -> impl Iterator<Item = Nodes> {
    // A rate as it would be so many half steps later.
    let turns = turn.map(|turn| [1, 2, 3, 4].map(|halves| turn.powu(halves)));
    let later = move |value, halves: usize| turns.map_or(value, |turns| value * turns[halves - 1]);
    let earlier =
        move |value, halves: usize| turns.map_or(value, |turns| value * turns[halves - 1].conj());
    let (mut start, mut end) = (rate(0), rate(1));
    let mut before = 2.0 * earlier(start, 2) - earlier(end, 4);
    (0..steps).map(move |step| {
        let after =
            if step + 2 <= steps { rate(step + 2) } else { 2.0 * later(end, 2) - later(start, 4) };
        let (near, far) = (later(start, 1) + earlier(end, 1), later(before, 3) + earlier(after, 3));
        let nodes =
            [start * (1.0 / 6.0), near * (3.0 / 8.0) - far * (1.0 / 24.0), end * (1.0 / 6.0)];
        (before, start, end) = (start, end, after);
        nodes
    })
}
