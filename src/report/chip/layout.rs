//! Places for a graph's nodes, with about 1 between neighbours. A device has no coordinates.
//!
//! Pivot MDS (Brandes and Pich, 2006) gives a first drawing, and stress majorisation (Gansner, Koren
//! and North, 2004) brings each distance near the number of edges between the two nodes.

use std::collections::VecDeque;
use std::f64::consts::PI;

use nalgebra::DMatrix;
use num_complex::Complex64 as Point;

const PIVOTS: usize = 24;
const MOST_SWEEPS: usize = 150;
/// The pairs that all sweeps may visit. A graph that is too large for a few keeps its first drawing.
const MOST_VISITS: usize = 20_000_000;
/// The width over the height that rows of nodes and of separate parts aim for.
const ASPECT: f64 = 2.0;
/// So many nodes fit into one row.
const ROW: f64 = 10.0;

/// From the origin, to the right and down. `adjacent` lists each node's neighbours.
pub fn places(adjacent: &[Vec<usize>]) -> Vec<Point> {
    let (mut is_placed, mut parts) = (vec![false; adjacent.len()], Vec::new());
    for first in 0..adjacent.len() {
        if !is_placed[first] {
            let hops = hops(adjacent, first);
            let nodes: Vec<_> = (first..adjacent.len()).filter(|&k| hops[k].is_finite()).collect();
            nodes.iter().for_each(|&node| is_placed[node] = true);
            let within = |&node: &usize| nodes.partition_point(|&other| other < node);
            let own = nodes.iter().map(|&node| adjacent[node].iter().map(within).collect());
            let points = connected(&own.collect::<Vec<_>>());
            parts.push((nodes, points));
        }
    }
    // The parts stand in rows, as words do.
    let size = |points: &[Point]| extent(points) + Point::new(1.0, 1.0);
    let area: f64 = parts.iter().map(|(_, points)| size(points)).map(|s| s.re * s.im).sum();
    let width =
        parts.iter().map(|(_, p)| size(p).re).fold((ASPECT * area).sqrt().max(ROW), f64::max);
    let (mut all, mut corner, mut bottom) = (vec![Point::ZERO; adjacent.len()], Point::ZERO, 0.0);
    for (nodes, points) in &parts {
        if corner.re + size(points).re > width {
            corner = Point::new(0.0, bottom);
        }
        nodes.iter().zip(points).for_each(|(&node, point)| all[node] = corner + point);
        bottom = f64::max(bottom, corner.im + size(points).im);
        corner.re += size(points).re;
    }
    all
}

/// The largest of each coordinate.
pub fn extent(points: &[Point]) -> Point {
    points.iter().fold(Point::ZERO, |most, p| Point::new(most.re.max(p.re), most.im.max(p.im)))
}

/// The number of edges from `start` to each node.
fn hops(adjacent: &[Vec<usize>], start: usize) -> Vec<f64> {
    let (mut hops, mut pending) = (vec![f64::INFINITY; adjacent.len()], VecDeque::from([start]));
    hops[start] = 0.0;
    while let Some(node) = pending.pop_front() {
        for &next in &adjacent[node] {
            if hops[next].is_infinite() {
                hops[next] = hops[node] + 1.0;
                pending.push_back(next);
            }
        }
    }
    hops
}

fn connected(adjacent: &[Vec<usize>]) -> Vec<Point> {
    let end = adjacent.iter().position(|next| next.len() < 2);
    if let Some(end) = end.filter(|_| adjacent.iter().all(|next| next.len() <= 2)) {
        // A chain winds from row to row.
        let row = (ASPECT * adjacent.len() as f64).sqrt().ceil().max(ROW);
        let place = |hops: f64| {
            let (down, along) = ((hops / row).floor(), hops % row);
            Point::new(if down % 2.0 == 0.0 { along } else { row - 1.0 - along }, down)
        };
        return hops(adjacent, end).into_iter().map(place).collect();
    }
    let edges = || (0..).zip(adjacent).flat_map(|(a, next)| next.iter().map(move |&b| [a, b]));
    let mut points = projected(adjacent);
    let lengths = edges().map(|[a, b]| (points[a] - points[b]).norm());
    let unit = lengths.sum::<f64>() / edges().count() as f64;
    // Nodes with the same neighbours start apart.
    let nudge = |node: f64| Point::from_polar(0.05, 2.4 * node);
    (0..).zip(&mut points).for_each(|(k, p)| *p = *p / unit.max(1e-9) + nudge(f64::from(k)));
    relax(adjacent, &mut points);

    // The edges of a square or a hexagonal lattice come to lie along the axes.
    let order = |fold: f64| {
        let turns = edges().map(|[a, b]| Point::cis(fold * (points[a] - points[b]).arg()));
        (turns.sum::<Point>(), fold)
    };
    let [square, hexagonal] = [4.0, 6.0].map(order);
    let (sum, fold) = if square.0.norm() >= hexagonal.0.norm() { square } else { hexagonal };
    let turned = |step: usize| {
        let turn = Point::cis((step as f64 * PI - sum.arg()) / fold);
        from_origin(points.iter().map(|point| point * turn).collect())
    };
    let steps = (0..fold as usize).step_by(if fold == 4.0 { 2 } else { 1 });
    let lowest = steps.map(turned).min_by(|a, b| extent(a).im.total_cmp(&extent(b).im));
    // The first node is towards the top left.
    let points = lowest.unwrap_or_default();
    let beyond = extent(&points) - 2.0 * points[0];
    let flipped = |p: &Point| Point::new(p.re * beyond.re.signum(), p.im * beyond.im.signum());
    from_origin(points.iter().map(flipped).collect())
}

/// The two principal axes of the double-centred squared distances to a few nodes that lie far apart.
fn projected(adjacent: &[Vec<usize>]) -> Vec<Point> {
    let count = adjacent.len();
    let mut squares = DMatrix::zeros(count, PIVOTS.min(count));
    let mut nearest = vec![f64::INFINITY; count];
    for mut column in squares.column_iter_mut() {
        let pivot = (0..count).max_by(|&a, &b| nearest[a].total_cmp(&nearest[b])).unwrap_or(0);
        for (node, hops) in hops(adjacent, pivot).into_iter().enumerate() {
            (column[node], nearest[node]) = (hops * hops, nearest[node].min(hops));
        }
        column.add_scalar_mut(-column.mean());
    }
    squares.row_iter_mut().for_each(|mut row| row.add_scalar_mut(-row.mean()));
    let eigen = squares.tr_mul(&squares).symmetric_eigen();
    let mut axes: Vec<_> = (0..squares.ncols()).collect();
    axes.sort_by(|&a, &b| f64::total_cmp(&eigen.eigenvalues[b], &eigen.eigenvalues[a]));
    let [x, y] = [axes[0], axes[1]].map(|axis| {
        &squares * eigen.eigenvectors.column(axis) / eigen.eigenvalues[axis].max(1e-9).powf(0.25)
    });
    x.iter().zip(&y).map(|(&x, &y)| Point::new(x, y)).collect()
}

/// Lowers Σ (|pᵢ − pⱼ| − dᵢⱼ)² / dᵢⱼ², a node at a time.
fn relax(adjacent: &[Vec<usize>], points: &mut [Point]) {
    let sweeps = (MOST_VISITS / points.len().pow(2)).min(MOST_SWEEPS);
    if sweeps < 5 {
        return;
    }
    let distances: Vec<_> = (0..points.len()).map(|node| hops(adjacent, node)).collect();
    for (node, distances) in (0..sweeps).flat_map(|_| distances.iter().enumerate()) {
        let (mut sum, mut weights) = (Point::ZERO, 0.0);
        for (other, distance) in points.iter().zip(distances).filter(|(_, d)| **d > 0.0) {
            let (apart, weight) = (points[node] - other, distance.powi(-2));
            sum += weight * (other + apart * (distance / apart.norm_sqr().sqrt().max(1e-9)));
            weights += weight;
        }
        points[node] = sum / weights;
    }
}

fn from_origin(points: Vec<Point>) -> Vec<Point> {
    let least = |of: fn(&Point) -> f64| points.iter().map(of).fold(f64::INFINITY, f64::min);
    let corner = Point::new(least(|point| point.re), least(|point| point.im));
    points.iter().map(|point| point - corner).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(count: usize, edges: &[[usize; 2]]) -> Vec<Point> {
        let mut adjacent = vec![Vec::new(); count];
        for &[a, b] in edges {
            adjacent[a].push(b);
            adjacent[b].push(a);
        }
        places(&adjacent)
    }

    #[test]
    fn a_square_lattice_comes_out_as_one() {
        let across = (0..24).filter(|k| k % 6 < 5).map(|k| [k, k + 1]);
        let points = drawn(24, &Vec::from_iter(across.chain((0..18).map(|k| [k, k + 6]))));
        let unit = extent(&points).re / 5.0;
        for (k, point) in points.iter().enumerate() {
            let expected = Point::new((k % 6) as f64, (k / 6) as f64);
            assert!((point / unit - expected).norm() < 0.3, "{k} is at {point}");
        }
    }

    #[test]
    fn no_two_nodes_meet_in_a_star_a_clique_a_ring_a_chain_and_lone_nodes() {
        let star = (1..6).map(|leaf| [0, leaf]);
        let clique = (6..10).flat_map(|a| (a + 1..10).map(move |b| [a, b]));
        let ring = (0..8).map(|k| [10 + k, 10 + (k + 1) % 8]);
        let chain = (18..60).map(|k| [k, k + 1]);
        let points = drawn(64, &Vec::from_iter(star.chain(clique).chain(ring).chain(chain)));
        for (k, point) in points.iter().enumerate() {
            assert!(points[..k].iter().all(|other| (point - other).norm() > 0.7), "{k}");
        }
    }
}
