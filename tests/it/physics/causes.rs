//! A failure names its true cause.

use crate::common::{Desk, assert_mentions, on_manila, project};

const X: &str = "gate: {name: x, modes: [q0]}\n";

fn cause(job: &str) -> String {
    let verdict = Desk::with_job(job).expect(1, "compile job.yaml --out out --json").json();
    verdict["reasons"].as_array().unwrap().last().unwrap().as_str().unwrap().into()
}

#[test]
fn a_limit_on_the_steps_is_named() {
    let job = format!("{X}duration: 20 ns\npulse: {{refine: false, max_steps: 1}}\n");
    assert_mentions(&cause(&on_manila(&job)), "`pulse.max_steps` ended the search");
}

#[test]
fn wrong_z_phases_get_the_offer_of_virtual_ones() {
    let job = on_manila("gate: {name: z, modes: [q0]}\nduration: 20 ns\n");
    assert_mentions(&cause(&job.replace("151.788 MHz", "20 MHz")), "virtual_z");
}

#[test]
fn a_transition_beyond_the_band_is_named() {
    let job = "gate: {from: [{q0: 0}], to: [{q0: 2}]}\nduration: 60 ns\n";
    let job = on_manila(job).replace("2.4 GS/s", "200 MS/s").replace("750 MHz", "60 MHz");
    assert_mentions(&cause(&job), "1→2 of q0 is 345 MHz from the carrier");
}

#[test]
fn a_range_that_is_too_wide_is_named() {
    let job = on_manila(&format!("{X}duration: 20 ns\nrobust: {{detuning: 10 MHz}}\n"));
    assert_mentions(&cause(&job.replace("151.788 MHz", "50 MHz")), "robust range is too wide");
}

#[test]
fn a_gate_that_is_too_short_is_given_a_duration_that_passes() {
    let job = |duration: &str| {
        on_manila(&format!("{X}duration: {duration}\n")).replace("151.788 MHz", "10 MHz")
    };
    let cause = cause(&job("20 ns"));
    let (_, advice) = cause.split_once("`duration: ").unwrap();
    let (duration, _) = advice.split_once('`').unwrap();
    Desk::with_job(&job(duration)).expect(0, "compile job.yaml --out out");
}

#[test]
fn a_weak_drive_is_blamed_only_where_a_stronger_one_passes() {
    let job = on_manila(&format!("{X}duration: 20 ns\n")).replace("151.788 MHz", "20 MHz");
    let weak = cause(&job);
    assert_mentions(&weak, "the drive is too weak");
    assert_mentions(&weak, "with 1.5 times the drives' `strength`");
    Desk::with_job(&job.replace("20 MHz", "30 MHz")).expect(0, "compile job.yaml --out out");

    // Here the job pins its levels, and the top one is in the way.
    let swap =
        std::fs::read_to_string(project("benchmarks/problems/quandary_swap02.yaml")).unwrap();
    let crowded = cause(&swap.replace("model: {", "model: {levels: {q: 4}, "));
    assert!(crowded.starts_with("the pulse needs levels that are forbidden"), "{crowded}");
}
