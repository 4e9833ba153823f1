//! Each kernel's share of the core's measured peak of fused multiply-adds.

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use super::example;
use crate::base::lanes::{Lanes, Packed, instruction_sets};
use crate::physics::{Hamiltonian, Model, PortKind, Truncation};
use crate::propagate::{
    Grid, Kernel, Kind, NODES, Precision, Propagator, SHORT_LADDER, Slot, longest_step,
};
use crate::simulate::Simulation;
use crate::{Control, Error};

const CASES: [&str; 5] = ["cnot_ideal", "cat", "manila_cnot", "chain6", "chain10"];
/// Enough columns for every kernel's widest tile.
const COLUMNS: usize = 16;

/// A Markdown table of the kernels on the jobs in `examples`. Only multiply-adds on nonzero entries
/// and real rows count, so padding and bookkeeping lower the share.
pub fn kernel_speeds(examples: &Path) -> Result<String, Error> {
    let control = Control::default();
    let mut table = String::from(
        "| Job | Kernel | Instructions | ns a step | GFMA/s | Peak | Share |\n|---|---|---|---|---|---|---|\n",
    );
    let mut row = |job: &str, kernel: &str, set: &str, step_seconds: f64, fmas: f64, peak: f64| {
        let (ns, rate) = (1e9 * step_seconds, fmas / step_seconds);
        let (share, rate, peak) = (100.0 * rate / peak, rate / 1e9, peak / 1e9);
        table += &format!(
            "| `{job}` | {kernel} | {set} | {ns:.0} | {rate:.1} | {peak:.1} | {share:.0} % |\n"
        );
    };
    let sets = instruction_sets();
    for name in CASES {
        let problem = example(examples, name)?;
        let model = Model::new(&problem, &Truncation::design(&problem), &control)?;
        let (hamiltonian, columns) =
            (&model.system.hamiltonian, model.target.inputs.ncols().min(COLUMNS));
        let steps = (problem.duration / longest_step(&model.system, columns)).ceil() as usize;
        let grid = Grid::new(problem.duration, steps);
        let drive = vec![Complex64::new(0.01, 0.0); steps * NODES.len() * hamiltonian.ports.len()];
        let (kind, rows) = (Kind::of(hamiltonian, columns), hamiltonian.energies.len() as f64);
        let rotations = rows * (4.0 * hamiltonian.ports.len() as f64 + 4.0);
        let (kernel_name, fmas) = match kind {
            Kind::Spins => ("spins, f32", rotations),
            Kind::Kronecker => ("Kronecker, f32", product(hamiltonian)),
            Kind::Banded => ("banded, f32", 4.0 * application(hamiltonian) + 30.0 * rows),
        };
        for &(set, arch) in sets.iter().skip(usize::from(sets.len() > 1)) {
            let kernel = Kernel { arch, precision: Precision::Single, tape_bytes: 0 };
            let mut propagator = Propagator::new(hamiltonian, &grid, columns, kernel);
            propagator.load(Slot::State, &model.target.inputs.columns(0, columns).into());
            let seconds = fastest(|| propagator.sweep(&drive, &control));
            row(
                name,
                kernel_name,
                set,
                seconds / steps as f64,
                fmas * columns as f64,
                arch.dispatch(Peak(Precision::Single)),
            );
        }

        let fine = Model::new(&problem, &Truncation::verification(&problem), &control)?;
        let played = |channel: &crate::problem::Channel| {
            vec![Complex64::new(0.1, 0.1); channel.awg.played(problem.duration)]
        };
        let simulation = Simulation::new(
            &fine.system,
            &problem.hardware.channels.iter().map(played).collect::<Vec<_>>(),
        );
        let inputs = fine.target.inputs.columns(0, columns).into();
        let seconds = fastest(|| simulation.run(&inputs, 0, &control));
        let (kernel_name, fmas) = match simulation.stages() {
            stages if kind == Kind::Spins => {
                ("verification's splitting, f64", stages as f64 * rotations)
            }
            stages => (
                "Dormand-Prince, f64",
                stages as f64 * application(&fine.system.hamiltonian)
                    + 94.0 * fine.target.inputs.nrows() as f64,
            ),
        };
        let (step_seconds, set) =
            (seconds * simulation.step(0) / problem.duration, sets[sets.len() - 1].0);
        row(
            name,
            kernel_name,
            set,
            step_seconds,
            fmas * columns as f64,
            Arch::new().dispatch(Peak(Precision::Double)),
        );
    }
    Ok(table)
}

/// The multiply-adds in V times one column.
fn application(hamiltonian: &Hamiltonian) -> f64 {
    let drives = hamiltonian.ports.iter().map(|port| {
        let entries = port.forward.entries().count() + port.backward.entries().count();
        entries * if port.kind == PortKind::Rotating { 4 } else { 2 }
    });
    (2 * hamiltonian.coupling.entries().count() + drives.sum::<usize>()) as f64
}

/// The multiply-adds in a Kronecker step of one column, without those that prepare its factors.
fn product(hamiltonian: &Hamiltonian) -> f64 {
    let (levels, rows) = (hamiltonian.space.levels(), hamiltonian.energies.len());
    let factors = hamiltonian.ports.iter().map(|port| match levels[port.mode] {
        short @ ..=SHORT_LADDER => 4 * short,
        _ => 9,
    });
    (rows * (8 + factors.sum::<usize>()) + 16 * hamiltonian.bonds().len()) as f64
}

/// The shortest of 30 runs, in seconds.
fn fastest<R>(mut work: impl FnMut() -> R) -> f64 {
    let time = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..30).map(time).fold(f64::INFINITY, f64::min)
}

/// Multiply-adds a second, on independent sums that stay in registers.
struct Peak(Precision);

impl WithSimd for Peak {
    type Output = f64;

    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        match self.0 {
            Precision::Single => peak(Packed::<S, f32>::new(simd)),
            Precision::Double => peak(Packed::<S, f64>::new(simd)),
        }
    }
}

fn peak<L: Lanes>(l: L) -> f64 {
    const SUMS: usize = 12;
    const ROUNDS: usize = 200_000;
    let seconds = fastest(|| {
        l.run(
            #[inline(always)]
            || {
                let (factor, mut sums) = black_box((l.splat(0.5), [l.splat(1.0); SUMS]));
                for _ in 0..ROUNDS {
                    for sum in &mut sums {
                        *sum = l.mul_add(*sum, factor, factor);
                    }
                }
                sums
            },
        )
    });
    (SUMS * ROUNDS * L::WIDTH) as f64 / seconds
}
