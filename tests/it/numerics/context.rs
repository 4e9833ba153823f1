//! Errors in context, by clusters, against their definition on one simulation of the whole chip.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use riga_numerics::base::linalg::{Matrix, polar};
use riga_numerics::base::parallel::Team;
use riga_numerics::context::{Chip, Context, InContext, Score, Tone, Window};
use riga_numerics::optimise::find_pulse;
use riga_numerics::physics::{Space, System, Truncation, fit_bare};
use riga_numerics::problem::{Approximation, Basis, Frame, Hardware};
use riga_numerics::sequence::{Correction, Each, Part, Setting, Step, assemble};
use riga_numerics::signal::Samples;
use riga_numerics::simulate::Simulation;
use riga_plugin::Control;

use super::jobs::*;

const GOAL: f64 = 1e-5;

/// Modes `q0`, `q1`, … on three levels. Each has a channel of its number: a drive, or a flux line for
/// a coupler.
#[derive(Default)]
struct Layout {
    frequencies: Vec<f64>,
    couplers: Vec<usize>,
    /// In MHz.
    couplings: Vec<(usize, usize, f64)>,
    /// The share of each drive that the next mode gets.
    crosstalk: f64,
    is_bare: bool,
}

impl Layout {
    fn line(frequencies: Vec<f64>, coupling: f64) -> Self {
        let couplings = (1..frequencies.len()).map(|k| (k - 1, k, coupling)).collect();
        Self { frequencies, couplings, ..Self::default() }
    }

    fn dimensions(&self) -> Vec<usize> {
        (0..self.frequencies.len()).map(|k| 2 - usize::from(self.couplers.contains(&k))).collect()
    }

    fn device(&self) -> String {
        let (mut modes, mut channels, count) = (Vec::new(), Vec::new(), self.frequencies.len());
        for (k, f) in self.frequencies.iter().enumerate() {
            let mode =
                format!("name: q{k}, levels: 3, frequency: {f} GHz, anharmonicity: -250 MHz");
            let (next, leak) = ((k + 1) % count, 100.0 * self.crosstalk);
            let (tuning, drives) = match self.couplers.contains(&k) {
                true => (
                    ", tuning: {bias: 0.25}",
                    format!("drives: [{{mode: q{k}, operator: flux, strength: 0.1}}]"),
                ),
                false => (
                    "",
                    format!(
                        "carrier: {f} GHz, drives: [{{mode: q{k}, strength: 100 MHz}}, {{mode: q{next}, strength: {leak} MHz}}]"
                    ),
                ),
            };
            modes.push(format!("{{{mode}{tuning}}}"));
            channels.push(format!("{{name: d{k}, awg: awg, {drives}}}"));
        }
        let coupling = |(a, b, g): &(usize, usize, f64)| {
            format!("{{kind: exchange, modes: [q{a}, q{b}], strength: {g} MHz}}")
        };
        format!(
            "\n  frequencies: {}\n  modes: [{}]\n  couplings: [{}]\n  channels: [{}]\n  \
             awgs: [{{name: awg, sample_rate: 1 GS/s, bits: 16, bandwidth: 400 MHz}}]",
            if self.is_bare { "bare" } else { "dressed" },
            modes.join(", "),
            Vec::from_iter(self.couplings.iter().map(coupling)).join(", "),
            channels.join(", ")
        )
    }

    fn hardware(&self) -> Hardware {
        let all = Vec::from_iter((0..self.frequencies.len()).map(|k| format!("q{k}"))).join(", ");
        let job = format!(
            "gate: {{modes: [q0]}}\nduration: 8 ns\nmodel: {{modes: [{all}]}}\nverify: {{extra_levels: 0}}"
        );
        problem(&self.device(), &job).hardware
    }
}

/// A raised cosine with this peak, `offset` GHz from its carrier.
fn pulse(samples: usize, peak: Complex64, offset: f64) -> Samples {
    let at =
        |t: f64| peak * (PI * t / samples as f64).sin().powi(2) * Complex64::cis(TAU * offset * t);
    (0..samples).map(|k| at(k as f64 + 0.5)).collect()
}

/// The evolution of the computational states, in the dressed basis and the lab's frame.
struct Whole {
    states: Matrix,
    space: Space,
    computational: Space,
}

impl Whole {
    fn of(hardware: &Hardware, dimensions: &[usize], waveforms: &[Samples], duration: f64) -> Self {
        let control = &Control::default();
        let bare = fit_bare(hardware, Approximation::Rwa, control).unwrap();
        let view = (Basis::Dressed, &Frame::Given(vec![0.0; dimensions.len()]));
        let truncation = Truncation::finest(&bare, Approximation::Rwa);
        let system = System::new(&bare, &truncation, view, duration, control).unwrap();
        let (space, computational) = (system.space().clone(), Space::new(dimensions));
        let count = computational.dimension();
        let inputs = space.import(&computational, &Matrix::identity(count, count));
        let states = Simulation::new(&system, waveforms).run(&inputs, 2, control).unwrap().states;
        Self { states, space, computational }
    }

    /// 1 − mean_r Σ_r′ |Σ_a ⟨G a, r′| U |a, r⟩ / d|², for a gate on qubits.
    fn error(&self, own: &[usize], gate: &Matrix) -> f64 {
        let rest = |space: &Space| {
            let all = 0..space.dimension();
            Vec::from_iter(all.filter(|&k| own.iter().all(|&mode| space.level(k, mode) == 0)))
        };
        let offset = |space: &Space, a: usize| -> usize {
            own.iter()
                .rev()
                .enumerate()
                .map(|(bit, &mode)| (a >> bit & 1) * space.stride(mode))
                .sum()
        };
        let (d, contexts, mut sum) = (gate.nrows(), rest(&self.computational), 0.0);
        for (r, fate) in
            contexts.iter().flat_map(|r| rest(&self.space).into_iter().map(move |f| (r, f)))
        {
            let term = |(b, a): (usize, usize)| {
                let at = (fate + offset(&self.space, b), r + offset(&self.computational, a));
                gate[(b, a)].conj() * self.states[at]
            };
            let trace: Complex64 = (0..d * d).map(|k| term((k / d, k % d))).sum();
            sum += trace.norm_sqr() / (d * d) as f64;
        }
        1.0 - sum / contexts.len() as f64
    }
}

/// The chip, and a score in which each of the `gates`, some qubits and their couplers, is meant to do
/// what its own channels do to it alone.
fn layer(layout: &Layout, gates: &[&[usize]], waveforms: Vec<Samples>) -> (Chip, Score) {
    let (control, dimensions) = (&Control::default(), layout.dimensions());
    let model = (Approximation::Rwa, Basis::Dressed);
    let chip = Chip::new(&layout.hardware(), dimensions.clone(), model, control).unwrap();
    let duration = waveforms[0].len() as f64;
    let window = |(index, all): (usize, &&[usize])| {
        let (alone, channels) = chip.hardware.subset(all);
        let own = |c: &usize| if all.contains(c) { waveforms[*c].clone() } else { Vec::new() };
        let (played, levels) = (channels.iter().map(own), all.iter().map(|&mode| dimensions[mode]));
        let whole = Whole::of(&alone, &Vec::from_iter(levels), &Vec::from_iter(played), duration);
        let matrix =
            polar(&whole.computational.import(&whole.space, &whole.states), control).unwrap();
        let (modes, helpers) = all.iter().partition(|&&mode| dimensions[mode] > 1);
        let wait = Window::wait(modes, matrix.nrows(), 0.0, duration);
        Window { gate: Some(index), matrix: matrix.into(), helpers, goal: GOAL, ..wait }
    };
    let windows = gates.iter().enumerate().map(window).collect();
    let score = Score {
        duration,
        waveforms,
        frames: vec![0.0; dimensions.len()],
        windows,
        ..Score::default()
    };
    (chip, score)
}

fn errors(chip: &Chip, score: &Score) -> Vec<InContext> {
    Context::new(chip, score).errors(&score.windows, &Control::default()).unwrap()
}

/// Within a fifth of the exact error, or a tenth of the goal. Gives the errors.
#[track_caller]
fn assert_agrees(layout: &Layout, gates: &[&[usize]], waveforms: Vec<Samples>) -> Vec<InContext> {
    let (chip, score) = layer(layout, gates, waveforms);
    let whole = Whole::of(&layout.hardware(), &chip.dimensions, &score.waveforms, score.duration);
    let errors = errors(&chip, &score);
    for (window, found) in score.windows.iter().zip(&errors) {
        let (exact, error) = (whole.error(&window.modes, &window.matrix), found.infidelity);
        assert!(
            (error - exact).abs() <= (0.2 * exact).max(0.1 * GOAL) && found.doubts.is_empty(),
            "{found:?} against {exact:e}"
        );
    }
    errors
}

/// Two bands of frequencies, and a pulse of a random size and phase for each mode.
fn seeded(seed: u64, modes: usize, samples: usize) -> (Vec<f64>, Vec<Samples>) {
    let mut rng = rng(seed);
    let frequency = |k: usize| 5.0 + 0.12 * (k % 2) as f64 + 0.02 * random(&mut rng).re;
    let frequencies = (0..modes).map(frequency).collect();
    let peak = 8.0 / samples as f64;
    (frequencies, (0..modes).map(|_| pulse(samples, peak * random(&mut rng), 0.0)).collect())
}

#[test]
fn simultaneous_gates_with_zz_and_crosstalk_agree_on_a_line_a_star_and_a_ring() {
    for seed in 0..6 {
        let (frequencies, mut waveforms) = seeded(seed, 5, 24);
        let mut layout = Layout::line(frequencies, 3.0);
        (layout.crosstalk, layout.is_bare) = (0.01 * (seed % 2) as f64, seed >= 3);
        match seed % 3 {
            0 => waveforms[2].fill(Complex64::ZERO),
            1 => layout.couplings = vec![(1, 0, 3.0), (1, 2, 3.0), (1, 4, 3.0), (3, 4, 3.0)],
            _ => layout.couplings.push((0, 3, 3.0)),
        }
        assert_agrees(&layout, &[&[0], &[1], &[2], &[3], &[4]], waveforms);
    }
}

#[test]
fn cross_resonance_on_three_pairs_in_a_row_agrees() {
    let (frequencies, mut waveforms) = seeded(7, 6, 60);
    for control in [0, 2, 4] {
        let offset = frequencies[control + 1] - frequencies[control];
        waveforms[control] = pulse(60, 0.5.into(), offset);
    }
    let errors =
        assert_agrees(&Layout::line(frequencies, 4.0), &[&[0, 1], &[2, 3], &[4, 5]], waveforms);
    assert!(errors.iter().all(|error| error.infidelity > 10.0 * GOAL));
}

#[test]
fn a_gate_through_a_tunable_coupler_and_its_neighbour_behind_another_agree() {
    for is_bare in [false, true] {
        let mut layout = Layout::line(vec![4.16, 5.45, 4.0, 5.6, 4.12], 70.0);
        layout.couplings.extend([(0, 2, 4.0), (2, 4, 4.0)]);
        (layout.couplers, layout.is_bare) = (vec![1, 3], is_bare);
        let mut waveforms = vec![vec![Complex64::ZERO; 30]; 5];
        (waveforms[1], waveforms[4]) = (pulse(30, 0.8.into(), 0.0), pulse(30, 0.2.into(), 0.0));
        assert_agrees(&layout, &[&[0, 1, 2], &[4]], waveforms);

        let (control, (chip, _)) = (&Control::default(), layer(&layout, &[], vec![Vec::new(); 5]));
        let bare = fit_bare(&layout.hardware(), Approximation::Rwa, control).unwrap();
        let (truncation, view) =
            (Truncation::finest(&bare, Approximation::Rwa), (Basis::Dressed, &Frame::Qubits));
        let exact = System::new(&bare, &truncation, view, 0.0, control).unwrap().frame;
        for qubit in [0, 2, 4] {
            assert!((chip.frequencies()[qubit] - exact[qubit]).abs() < 1e-7, "{qubit}");
        }
    }
}

#[test]
fn a_collision_with_a_second_neighbour_is_taken_in_and_named() {
    let layout = Layout::line(vec![5.0, 5.1, 5.002, 5.14], 2.0);
    let mut waveforms = vec![vec![Complex64::ZERO; 32]; 4];
    waveforms[0] = pulse(32, 0.3.into(), 0.0);
    let errors = assert_agrees(&layout, &[&[0], &[1], &[2], &[3]], waveforms.clone());
    let (chip, _) = layer(&layout, &[], waveforms);
    let [collision] = &chip.collisions()[..] else { panic!("{:?}", chip.collisions()) };
    // The qubit between them feels it too.
    assert!(errors[..2].iter().all(|e| e.collision.as_ref().is_some_and(|c| c.through == [1])));
    // J = 2 MHz · 2 MHz / 100 MHz, at a detuning of 2 MHz.
    assert!((collision.mixing / 0.02_f64.powi(2) - 1.0).abs() < 0.01);
    let text = "the 0-1 transition of `q0` is 2.00 MHz from the 0-1 transition of `q2`";
    assert!(chip.describe(collision).starts_with(text));
}

#[test]
fn a_wait_has_the_error_of_its_zz_at_any_angle_and_the_phase_that_centres_it() {
    let layout = Layout::line(vec![5.15, 5.0, 5.17], 3.0);
    let (chip, mut score) = layer(&layout, &[], vec![Vec::new(); 3]);
    score.frames = chip.frequencies();
    let zz = |detuning: f64| 2.0 * 9e-6 * (1.0 / (detuning + 0.25) - 1.0 / (detuning - 0.25));
    for time in [50.0, 700.0, 2200.0] {
        score.windows = vec![Window::wait(vec![1], 2, 3.3, time)];
        let [a, b] = [0.15, 0.17].map(|detuning| TAU * zz(detuning) * time / 2.0);
        let [stated, fitted] =
            [(a + b).cos(), 1.0].map(|turn| (1.0 - turn * a.cos() * b.cos()) / 2.0);
        let error = &errors(&chip, &score)[0];
        assert!((error.infidelity / stated - 1.0).abs() < 0.02, "{error:?} against {stated}");
        if time < 1000.0 {
            assert!((error.fitted_infidelity / fitted - 1.0).abs() < 0.02, "{error:?}, {fitted}");
            assert!((error.fitted_z_phases[0] / (a + b) + 1.0).abs() < 0.02, "{error:?}");
        }
    }
}

#[test]
fn gates_placed_by_their_starts_overlap_freely_and_keep_their_own_infidelity() {
    let (control, layout) = (&Control::default(), Layout::line(vec![5.0137, 5.2], 0.0));
    let (chip, _) = layer(&layout, &[], vec![Vec::new(); 2]);
    let frames = chip.frequencies();
    let setting = Setting {
        chip: &chip,
        frames: &frames,
        longest: 1e3,
        each: Each::FromGates,
        bystanders: &[],
    };
    let part = |(mode, duration): (usize, usize)| {
        let job = format!(
            "gate: {{name: sx, modes: [q{mode}]}}\nduration: {duration} ns\nverify: {{extra_levels: 0}}"
        );
        let models = models(&problem(&layout.device(), &job));
        let compiled = find_pulse(&models.problem, &models, None, control).unwrap();
        let (name, own) = (format!("sx{mode}"), compiled.verification.infidelity);
        (
            Part::new(
                name,
                (models.problem.clone(), Some(models)),
                compiled.waveforms,
                None,
                setting,
                control,
            )
            .unwrap(),
            own,
        )
    };
    let (parts, own): (Vec<_>, Vec<_>) = [(0, 90), (1, 40)].into_iter().map(part).unzip();
    let turn = Step::Rz(vec![(1, 0.7)]);
    let steps = [
        Step::Start(0, 10.0),
        Step::Start(1, 0.0),
        turn,
        Step::Start(1, 30.0),
        Step::Play(vec![1]),
    ];
    let score = assemble(setting, &parts, &steps, control).unwrap().score;
    let starts = Vec::from_iter(score.windows.iter().map(|window| window.start));
    // The third is due while its qubit is busy, and the fourth waits for all.
    assert_eq!(starts[..4], [10.0, 0.0, 40.0, 100.0]);
    for (error, part) in errors(&chip, &score).iter().zip([0, 1, 1, 1]) {
        assert!(
            (error.infidelity - own[part]).abs() < 0.05 * own[part] + 1e-7,
            "{error:?}, {own:?}"
        );
    }
}

#[test]
fn the_errors_do_not_depend_on_the_threads() {
    let (frequencies, waveforms) = seeded(3, 4, 16);
    let (chip, score) = layer(&Layout::line(frequencies, 3.0), &[&[0, 1], &[2], &[3]], waveforms);
    let [one, three] =
        [1, 3].map(|threads| Team::new(threads).unwrap().run(|| errors(&chip, &score)));
    assert_eq!(one, three);
}

#[test]
fn a_correction_leaves_a_tuned_gate_as_it_is_and_cures_its_neighbour() {
    let mut layout = Layout::line(vec![5.0, 5.02], 0.01);
    layout.crosstalk = 0.03;
    let waveforms = vec![pulse(32, 0.15.into(), 0.0); 2];
    let (chip, mut score) = layer(&layout, &[&[0], &[1]], waveforms.clone());
    let tone = Tone { channel: 0, first: 0, samples: waveforms[0].clone(), reference: Some(0) };
    (score.windows[0].measured, score.windows[0].tones) = (Some(0.0), vec![tone]);
    score.windows[0].goal = 0.1;

    let shape = problem(TRANSMONS, "gate: {modes: [a]}\nduration: 8 ns").pulse;
    let (pulses, control) = (&[shape.clone(), shape.clone()], &Control::default());
    let correction =
        Correction { chip: &chip, pulses, idle: shape, forbidden_population: 1.0, control };
    let (given, tuned) = (errors(&chip, &score), score.windows[0].clone());
    let (_, changed) = correction.apply(&mut score, &given).unwrap();
    assert_eq!((changed, &score.windows[0], &score.waveforms[0]), (vec![1], &tuned, &waveforms[0]));
    assert!(given[1].infidelity > 10.0 * GOAL && errors(&chip, &score)[1].infidelity < GOAL);
}
