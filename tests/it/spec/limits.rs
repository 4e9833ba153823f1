//! Inputs too large to allocate are refused.

use super::{DEVICE, JOB, assert_says, check, edited};

fn spins(count: usize) -> (String, String) {
    let each = |line: fn(usize) -> String| (0..count).map(line).collect::<Vec<_>>().join(", ");
    let modes = each(|k| format!("{{name: q{k}, levels: 2, exact: true, frequency: 5 GHz}}"));
    let channels = each(|k| {
        format!("{{name: d{k}, awg: a, carrier: 5 GHz, drives: [{{mode: q{k}, strength: 1 GHz}}]}}")
    });
    let device =
        format!("{{modes: [{modes}], awgs: [{{name: a, model: hdawg}}], channels: [{channels}]}}");
    (edited(JOB, "q0", &each(|k| format!("q{k}"))), device)
}

#[test]
fn a_gate_on_many_qubits_is_refused_before_its_matrix_is_built() {
    for (count, what) in [(14, "estimated memory"), (40, "dimension"), (1100, "dimension")] {
        let (job, device) = spins(count);
        assert_says(&check("job.yaml", job, &device), 2, &[what, "limit"]);
        assert_says(&check("job.yaml", JOB, &device), 0, &[]);
    }
}

#[test]
fn huge_figures_are_refused_without_overflow() {
    const MOST: u64 = u64::MAX;
    for (old, new) in [
        ("levels: 4", format!("levels: {MOST}")),
        ("bits: 16", format!("bits: 16, min_samples: {MOST}")),
        ("bits: 16", format!("bits: 16, granularity: {MOST}")),
        ("bits: 16", "bits: 16, bandwidth: 1 Hz".into()),
        ("2.4 GS/s", "1e300 GS/s".into()),
        ("-300 MHz", "-1e300 GHz".into()),
        ("100 MHz", "1e12 GHz".into()),
    ] {
        assert_says(&check("job.yaml", JOB, edited(DEVICE, old, &new)), 2, &["limit"]);
    }
    for job in [
        edited(JOB, "20 ns", "20 s"),
        format!("{JOB}verify: {{extra_levels: {MOST}}}"),
        format!("{JOB}pulse: {{intervals: {MOST}}}"),
    ] {
        assert_says(&check("job.yaml", job, DEVICE), 2, &["limit"]);
    }
}

#[test]
fn yaml_is_bounded_in_size_nesting_and_aliases() {
    let mut laughs = String::from("a0: &a0 [x, x]\n");
    let mut chain = laughs.clone();
    for k in 1..60 {
        laughs += &format!("a{k}: &a{k} [{}]\n", format!("*a{}, ", k - 1).repeat(9));
        chain += &format!("a{k}: &a{k} [*a{}]\n", k - 1);
    }
    for (job, words) in [
        (laughs, "aliases expanded"),
        (chain, "nested deeper"),
        ("- ".repeat(100_000), "nested deeper"),
        ("[".repeat(100_000), "nested deeper"),
        (format!("[{}", "0,".repeat(4_000_000)), "500000 values"),
        ("a: &a [*a]".into(), "its own anchor"),
        (format!("{JOB}#{}", "x".repeat(9 << 20)), "file size limit"),
    ] {
        assert_says(&check("job.yaml", job, DEVICE), 2, &["job.yaml", words]);
    }
}

#[test]
fn dense_steps_and_very_many_levels_count_as_work() {
    let harmonic = |levels: usize| {
        edited(&edited(DEVICE, "levels: 4", &format!("levels: {levels}")), "-300 MHz", "0 MHz")
    };
    let cayley = format!("{JOB}pulse: {{scheme: cayley_rk4}}");
    assert_says(&check("job.yaml", JOB, harmonic(2000)), 0, &[]);
    assert_says(&check("job.yaml", cayley, harmonic(2000)), 2, &["limit", "pulse.scheme"]);
}
