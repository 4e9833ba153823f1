//! What `report.html` says, for each way that a compile can end.

use std::num::NonZero;

use riga_plugin::{Compilation, CompileOptions};

use super::{IDLE, Lab, SPIN, TRANSMON, compiled, compiled_with, numbers, text};

/// Checks what every page must be, and that this one has each of `phrases`, in that order.
#[track_caller]
fn assert_says(pulse: &Compilation, phrases: &[&str]) {
    let page = text(pulse, "report.html");
    for unwanted in ["<script", "://", "src=", "url(", "NaN", "inf ", "inf\""] {
        assert!(!page.contains(unwanted), "the page has {unwanted}");
    }
    for plot in ["Samples", "Spectrum", "Good population", "Against detuning", "Against amplitude"]
    {
        assert!(page.contains(plot), "the page lacks {plot}");
    }
    let mut rest = page.split_once("<main>").unwrap().1;
    for phrase in phrases {
        rest = rest.split_once(phrase).unwrap_or_else(|| panic!("the page lacks {phrase}")).1;
    }
}

#[test]
fn the_verdict_comes_first_and_then_every_plot() {
    let pulse = compiled(&Lab::new(1, &format!("{TRANSMON}, t1: 50 us")).job("sx", 20, ""));
    let infidelity = format!("{:.2e}", pulse.verification.infidelity).replace('-', "−");
    let verdict =
        ["Passed", "sx on q0 of lab, in 20 ns", &infidelity, "1.00e−3", "Error with decoherence"];
    let plots =
        ["By stage", "limit", "feedback", "Nyquist", "q0 1→2", "Forbidden", "Achieved gate"];
    let budget = [
        "Resampling",
        "Hold",
        "Filter",
        "Quantisation",
        "T1 and T2 add",
        "Against truncation",
        "estimates",
    ];
    assert_says(&pulse, &[&verdict[..], &plots, &budget].concat());
}

#[test]
fn the_numbers_keep_their_names() {
    let report = numbers(&compiled(&Lab::new(1, SPIN).job("i", 20, IDLE)));
    assert_eq!(report["format"], "riga-report/1");
    let keys = "verification duration_ns modes z_phases stages durations_tried method convergence \
                signals spectra populations gate detuning amplitude truncation budget";
    for key in keys.split(' ') {
        assert!(!report[key].is_null(), "{key} is missing");
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let job = Lab::new(5, SPIN).job("h", 20, "");
    let [one, three] = [1, 3].map(|threads| {
        let mut options = CompileOptions::default();
        options.threads = NonZero::new(threads);
        compiled_with(&job, &options)
    });
    for path in ["report.html", "report.json"] {
        assert!(text(&one, path) == text(&three, path), "{path} differs");
    }
    assert_says(&one, &["first 8 of 32", "16 seeded random combinations"]);
}

#[test]
fn names_stay_text() {
    let job = Lab::new(1, SPIN).job("x, virtual_z: true", 20, "robust: {detuning: 1 kHz}");
    let pulse = compiled(&job.replace("q0", "\"<script>&q\"").replace("d0", "\"d&amp;\""));
    assert_says(&pulse, &["x on &lt;script&gt;&amp;q", "<h3>d&amp;amp;"]);
}

#[test]
fn every_option_of_the_job_shows() {
    let rest = "gate: {name: x, modes: [q0], virtual_z: true}\nduration: 60 ns\n\
                model: {spectators: [q1]}\nrobust: {detuning: 20 kHz, amplitude: 0.5 %}\n\
                pulse: {bandwidth: 80 MHz}";
    let pulse = compiled(&Lab::new(2, SPIN).yaml(rest));
    let verdict =
        ["robust worst case", "outside ±80 MHz", "q0 ±20 kHz", "exp(−i Σ φ n)", "Spectators"];
    assert_says(&pulse, &[&verdict[..], &["band limit", "robust range"]].concat());
}

#[test]
fn a_search_lists_its_durations() {
    let rest = "gate: {name: x, modes: [q0]}\nduration: {shortest: true, at_most: 16 ns}";
    let pulse = compiled(&Lab::new(1, SPIN).yaml(rest));
    assert_says(&pulse, &["Shortest gate", "Durations tried", "<th>16 ns", "passed", "failed"]);
}

#[test]
fn a_state_preparation_shows_its_amplitudes() {
    let rest = "gate: {from: [{q0: 0}], to: [{q0: 1}]}\nduration: 20 ns";
    let pulse = compiled(&Lab::new(1, TRANSMON).yaml(rest));
    assert_says(&pulse, &["state preparation on q0", "Achieved state", "|1⟩", "1.000"]);
}

#[test]
fn a_failure_gives_its_reasons() {
    let pulse = compiled(&Lab::new(1, SPIN).job("x", 2, ""));
    assert_says(&pulse, &["Failed", "over its goal", "too weak", ">over<", "missed even without"]);
}

#[test]
fn an_interrupted_compile_says_so() {
    let options = CompileOptions::default();
    options.control.interrupt();
    let pulse = compiled_with(&Lab::new(1, TRANSMON).job("x", 20, ""), &options);
    assert_says(&pulse, &["Failed (interrupted)", "can resume"]);
}

#[test]
fn riga_alone_claims_no_refinement() {
    let pulse = compiled(&Lab::new(1, SPIN).job("x", 20, "pulse: {refine: false}"));
    assert_says(&pulse, &["Refinement", "off", "No refinement ran"]);
}

#[test]
fn a_warm_start_says_what_became_of_it() {
    let lab = Lab::new(1, SPIN);
    let mut options = CompileOptions::default();
    options.warm_start = Some(compiled(&lab.job("x", 20, "")).bundle);
    let same = compiled_with(&lab.job("x", 20, ""), &options);
    assert_says(&same, &["came back unchanged", "Nothing was optimised", "samples came rounded"]);
    let longer = compiled_with(&lab.job("x", 24, ""), &options);
    assert_says(&longer, &["refined from earlier samples", "RIGA did not run"]);
}
