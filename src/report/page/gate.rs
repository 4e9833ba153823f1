//! The achieved gate beside its target, as tables tinted by size and phase.

use maud::{Markup, html};
use num_complex::Complex64;

use super::parts;
use super::parts::figure;
use crate::report::analysis::{Analysis, GateBlock};

/// With more columns than this a cell has no room for its number, which then shows on hovering.
const WRITTEN: usize = 4;
/// A smaller difference is lost in the rounding of the entries.
const ROUNDING: f64 = 1e-15;
/// The hue of a positive real entry, in degrees.
const REAL_HUE: f64 = 215.0;

pub fn section(analysis: &Analysis) -> Markup {
    let block = &analysis.gate;
    let entries = |rows: &[Vec<[f64; 2]>]| -> Vec<Complex64> {
        rows.iter().flatten().map(|&[re, im]| Complex64::new(re, im)).collect()
    };
    let (target, achieved) = (entries(&block.target), entries(&block.achieved));
    let difference: Vec<_> = achieved.iter().zip(&target).map(|(y, f)| y - f).collect();
    let largest = |entries: &[Complex64]| entries.iter().map(|z| z.norm()).fold(0.0, f64::max);
    let miss = largest(&difference);
    let modulus = |z: Complex64| match z.norm() {
        ..ROUNDING => "0".into(),
        size => format!("{size:.1e}").replace('-', "−"),
    };

    let (inputs, shown) = (analysis.method.inputs, block.columns.len());
    let (heading, subject) = match inputs {
        1 => ("Achieved state", "The largest amplitudes of the final state".into()),
        _ if shown < inputs => {
            ("Achieved gate", format!("The first {shown} of {inputs} rows and columns"))
        }
        _ => ("Achieved gate", "Each column is an input".into()),
    };
    let body = html! {
        p {
            (subject) ", from verification, in the gate's basis and frame, with any Z phases applied \
             and without the global phase. Depth is size, and hue is phase: "
            @for (turns, name) in (0..).zip(["+1", "+i", "−1", "−i"]) {
                span.key { i.tile style=(tint(Complex64::I.powi(turns), 1.0)) {} (name) }
            }
        }
        .matrices {
            (matrix(block, "Target", &target, largest(&target), complex))
            (matrix(block, "Achieved", &achieved, largest(&achieved), complex))
            (matrix(block, &format!("Difference, at most {}", figure(miss)), &difference, miss, modulus))
        }
    };
    parts::section("gate", heading, body)
}

/// `entries` go row by row; one as large as `scale` has the full tint.
fn matrix(
    block: &GateBlock,
    title: &str,
    entries: &[Complex64],
    scale: f64,
    text: fn(Complex64) -> String,
) -> Markup {
    let written = block.columns.len() <= WRITTEN;
    html! {
        table.matrix.(if written { "written" } else { "tiles" }) {
            caption { (title) }
            @if written { tr { th {} @for label in &block.columns { th { (label) } } } }
            @for (label, row) in block.rows.iter().zip(entries.chunks(block.columns.len())) {
                tr {
                    th { (label) }
                    @for &entry in row {
                        td style=(tint(entry, scale)) title=[(!written).then(|| text(entry))] {
                            @if written { (text(entry)) }
                        }
                    }
                }
            }
        }
    }
}

fn tint(entry: Complex64, scale: f64) -> String {
    let hue = (REAL_HUE + entry.arg().to_degrees()).rem_euclid(360.0) as u32;
    let depth = (60.0 * entry.norm() / scale) as u32;
    format!("background:hsl({hue} 75% 52%/{depth}%)")
}

/// To three decimals, without a part that rounds to zero.
fn complex(z: Complex64) -> String {
    let text = match [z.re, z.im].map(|part| part.abs() >= 5e-4) {
        [false, false] => "0".into(),
        [true, false] => format!("{:.3}", z.re),
        [false, true] => format!("{:.3}i", z.im),
        [true, true] => format!("{:.3} {:+.3}i", z.re, z.im),
    };
    text.replace('-', "−")
}
