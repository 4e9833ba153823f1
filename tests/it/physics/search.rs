//! What the search chooses by itself: levels, the direction of a turn, its stages and its seeds.

use std::fs;

use super::{fault, played, stage};
use crate::common::{Desk, assert_mentions, project, waveforms};

fn peer(name: &str) -> Desk {
    Desk::with_job(
        &fs::read_to_string(project(&format!("benchmarks/problems/{name}.yaml"))).unwrap(),
    )
}

#[test]
fn a_top_level_that_is_in_the_way_is_raised_and_recorded() {
    let desk = peer("quandary_swap02");
    let verdict = desk.expect(0, "compile job.yaml --out out --json").json();
    assert_mentions(&verdict["notes"].to_string(), "q is modelled on 5 levels and not 4");
    assert_eq!(verdict["levels"][0], 8);
    assert_eq!(desk.expect(0, "verify out --json").json()["levels"][0], 8);
    desk.expect(0, "compile job.yaml --from out --out again");
    assert!(waveforms(desk.files("out")) == waveforms(desk.files("again")));
    for pinned in ["model: {levels: {q: 4}, ", "verify: {forbidden_from: {q: 3}}\nmodel: {"] {
        desk.write("pinned.yaml", desk.read("job.yaml").replace("model: {", pinned));
        assert_eq!(
            desk.expect(1, "compile pinned.yaml --out out --force --json").json()["levels"][0],
            7
        );
    }
}

#[test]
fn a_strong_drive_gets_a_transmons_elements_over_three_levels() {
    fault("strong_drive").expect(0, "compile job.yaml --out out");
}

#[test]
fn a_half_turn_goes_the_way_that_is_stated() {
    let desk = fault("rx180_turns_backwards");
    let job = desk.read("job.yaml") + "model: {approximation: rwa}\n";
    let gates = [
        ("rx, angle: 180 deg", 180.0),
        ("rx, angle: 179 deg", 179.0),
        ("rx, angle: -180 deg", -180.0),
        ("x", 180.0),
        ("x, virtual_z: true", 180.0),
        ("sx", 90.0),
    ];
    for (gate, degrees) in gates {
        for (seed, minimise) in ["energy", "none", "energy"].into_iter().enumerate() {
            let text = job.replace("rx, angle: 180 deg", gate);
            desk.write("job.yaml", format!("{text}pulse: {{minimise: {minimise}, seed: {seed}}}"));
            desk.expect(0, "compile job.yaml --out out --force");
            let area: f64 = played(&desk)[0].iter().map(|sample| sample.re).sum();
            let turn = 360.0 * 0.1 * area / 4.5;
            assert!((turn - degrees).abs() < 15.0, "{gate}, seed {seed}: {turn}°");
        }
    }
}

#[test]
fn without_refinement_every_start_is_rigas_alone() {
    let desk = fault("refine_false");
    let refined = |desk: &Desk| desk.read("out/report.json").contains("\"refine\"");
    desk.expect(0, "compile job.yaml --out out");
    assert!(!refined(&desk) && desk.manifest()["duration_ns"].as_f64().unwrap() < 12.0);
    let fixed = desk.read("job.yaml").replace("{shortest: true, at_most: 30 ns}", "20 ns");
    desk.write("job.yaml", fixed);
    desk.expect(0, "compile job.yaml --from out --out out --force");
    assert!(!refined(&desk) && stage(&desk, "seed").unwrap().1 < 0.1);
}

#[test]
fn the_shortest_gate_on_a_whole_register_is_minimised_too() {
    let [plain, minimised] = ["none", "decoherence"].map(|minimise| {
        let desk = fault("shortest_decoherence");
        let job = desk.read("job.yaml").replace(", s2, s3, s4]", "]");
        desk.write("job.yaml", job.replace("decoherence", minimise));
        let verdict = desk.expect(0, "compile job.yaml --out out --json").json();
        // The second spin has time to spare.
        verdict["channels"][1]["energy_ns"].as_f64().unwrap()
    });
    assert!(minimised < 0.7 * plain, "{minimised} against {plain}");
}
