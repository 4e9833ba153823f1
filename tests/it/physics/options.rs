use std::f64::consts::TAU;

use num_complex::Complex64;

use super::{example, played, stage};
use crate::common::{manila, waveforms};

#[test]
fn a_robust_pulse_holds_off_the_verifications_grid_where_a_plain_one_does_not() {
    let desk = example("manila_x_robust");
    desk.expect(0, "compile job.yaml --out out");
    // The same samples, in a job without the range, on a device within it.
    let plain = desk.read("job.yaml").replace("robust:", "# robust:");
    desk.write("plain.yaml", plain);
    desk.expect(0, "compile plain.yaml --from out --out robust");
    desk.expect(0, "compile plain.yaml --out plain");
    let moved = desk
        .read("manila_transmons.yaml")
        .replace("frequency: 4.962356 GHz", "frequency: 4.962787 GHz")
        .replace("151.788", "149.1");
    desk.write("moved.yaml", moved);
    assert!(waveforms(desk.files("out")) == waveforms(desk.files("robust")));
    desk.expect(0, "verify robust --device moved.yaml");
    desk.expect(1, "verify plain --device moved.yaml");
}

#[test]
fn a_warm_start_after_a_drift_is_short_and_keeps_the_signal_on_the_line() {
    let desk = example("manila_cnot");
    desk.expect(0, "compile job.yaml --out out --seed 2");
    desk.expect(0, "compile job.yaml --from out --out old");
    let (old, cold_steps) = (played(&desk).concat(), stage(&desk, "refine").unwrap().0);
    for (moved, carrier_shift) in [("frequency: 4.962356", 0.0), ("4.962356", 1e-4)] {
        let drifted = manila().replace(moved, &moved.replace("356", "456"));
        desk.write("manila.yaml", drifted.replace("151.788", "153.306"));
        desk.expect(1, "verify old --device manila.yaml");
        desk.expect(0, "compile job.yaml --from old --out out --force");
        assert!(3 * stage(&desk, "refine").unwrap().0 < cold_steps);
        assert!(stage(&desk, "riga").is_none());
        let mut new = played(&desk);
        for (k, sample) in new[0].iter_mut().enumerate() {
            *sample *= Complex64::cis(TAU * carrier_shift * (k as f64 + 0.5) / 2.4);
        }
        let change: f64 = old.iter().zip(new.concat()).map(|(a, b)| (a - b).norm_sqr()).sum();
        assert!(change < 0.01 * old.iter().map(Complex64::norm_sqr).sum::<f64>());
    }
}

#[test]
fn a_warm_start_undoes_a_change_of_gain_exactly_also_on_dressed_frequencies() {
    let desk = example("manila_cnot");
    let measured = manila() + "frequencies: dressed\n";
    desk.write("manila.yaml", &measured);
    desk.expect(0, "compile job.yaml --out out");
    let before = stage(&desk, "verify").unwrap().1;
    desk.write("manila.yaml", measured.replace("151.788", "153.306"));
    desk.expect(0, "compile job.yaml --from out --out out --force");
    let start = stage(&desk, "seed").unwrap().1;
    assert!((start - before).abs() < 5e-5, "{start} after {before}");
}

#[test]
fn a_warm_start_carries_over_to_another_rate_and_duration() {
    let desk = example("manila_ry90");
    desk.expect(0, "compile job.yaml --out old");
    desk.write("job.yaml", desk.read("job.yaml").replace("20 ns", "30 ns"));
    desk.write("manila.yaml", manila().replace("2.4 GS/s", "1 GS/s"));
    desk.expect(0, "compile job.yaml --from old --out out");
    assert!(stage(&desk, "seed").unwrap().1 < 1e-3 && stage(&desk, "riga").is_none());
}

#[test]
fn the_shortest_gate_lies_one_sample_above_a_failure_and_above_the_speed_limit() {
    let desk = example("manila_x_shortest");
    desk.expect(0, "compile job.yaml --out out");
    let manifest = desk.manifest();
    let duration = manifest["duration_ns"].as_f64().unwrap();
    let below = manifest["durations_tried"].as_array().unwrap().iter();
    let failed = below
        .filter(|tried| tried["passed"] == false)
        .map(|tried| tried["duration_ns"].as_f64().unwrap());
    assert!((duration - failed.fold(0.0, f64::max) - 1.0 / 2.4).abs() < 1e-9);
    // A square π pulse at full scale takes 1 / (2 · 151.788 MHz).
    assert!(3.29 < duration && duration < 8.0, "{duration}");
    desk.expect(0, "verify out");
}

#[test]
fn free_z_phases_band_limits_and_spectators_pass_and_verify() {
    for name in ["manila_cz_virtual_z", "manila_x_narrow", "manila_x_spectator"] {
        let desk = example(name);
        desk.expect(0, "compile job.yaml --out out");
        desk.expect(0, "verify out");
    }
}
