//! A failure names its true cause.

use crate::common::{Desk, assert_mentions, on_manila};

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
    let (_, advice) = cause.split_once("`duration` (").unwrap();
    let (duration, _) = advice.split_once(" passed").unwrap();
    Desk::with_job(&job(duration)).expect(0, "compile job.yaml --out out");
}
