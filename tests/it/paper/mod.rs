//! The paper's variants and experiments, by RIGA alone. Its theorems are tested beside the loop.

use std::collections::BTreeSet;
use std::fs;

use crate::common::{project, waveforms};
use crate::physics::{example, stage};

#[test]
fn every_variant_reaches_the_goal_by_a_way_of_its_own() {
    let mut pulses = BTreeSet::new();
    for entry in fs::read_dir(project("examples/variants")).unwrap() {
        let name = entry.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned();
        let desk = example(&format!("variants/{name}"));
        desk.expect(0, "compile job.yaml --out out");
        assert!(
            stage(&desk, "riga").unwrap().1 <= 1e-3 && stage(&desk, "refine").is_none(),
            "{name}"
        );
        assert!(pulses.insert(waveforms(desk.files("out"))), "{name}");
    }
}

#[test]
fn the_quick_experiments_reach_the_goal() {
    for name in ["bell", "chain3", "chain4"] {
        let desk = example(&format!("paper/{name}"));
        desk.expect(0, "compile job.yaml --out out");
        assert!(
            stage(&desk, "riga").unwrap().1 <= 1e-3 && stage(&desk, "refine").is_none(),
            "{name}"
        );
    }
}
