use riga_numerics::optimise::echo::*;
use riga_plugin::Control;

use super::jobs::*;

fn needs(job: &str, goal: f64) -> bool {
    let job = format!("{job}\nduration: 100 ns\ngoal: {{infidelity: {goal:e}}}");
    let problem = problem(LINE, &job);
    needs_echo(&problem, &design(&problem), &Control::default()).unwrap()
}

#[test]
fn a_detuning_needs_an_echo_once_it_alone_misses_the_goal() {
    // sin²(π · 100 kHz · 100 ns) is 9.9e-4.
    let job = "gate: {name: cnot, modes: [a, b]}\nrobust: {detuning: {a: 100 kHz}}";
    assert!(needs(job, 9e-4) && !needs(job, 1.1e-3));
    assert!(!needs(&job.replace("cnot", "h"), 1e-6));
    assert!(!needs("gate: {name: cnot, modes: [a, b]}", 1e-6));
}

#[test]
fn so_does_a_spectators_zz() {
    // ζ = 2g² (1 / (Δ − α_c) − 1 / (Δ + α_b)) is 1.1 MHz, which costs 2 (2π ζ T / 4)² = 0.06.
    let job = "gate: {name: cnot, modes: [a, b]}\nmodel: {spectators: [c]}";
    assert!(needs(job, 0.04) && !needs(job, 0.08));
}
