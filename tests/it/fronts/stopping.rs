//! The time limit, in the stages that follow a search and in the commands that have none.

use std::time::Duration;

use riga_plugin::{Bundle, CompileOptions, Control, Job, compile};

use super::{Desk, assert_mentions};

#[test]
fn a_command_with_nothing_to_show_names_its_time_limit_and_writes_nothing() {
    let desk = Desk::with_bundle();
    desk.write("twice.yaml", "steps: [{play: out}, {play: out}]");
    for command in [
        "verify out",
        "verify job.yaml --samples out/waveforms/d0.csv",
        "sequence twice.yaml --out new",
        "export out --format qua --out new",
    ] {
        let run = desk.expect(1, &format!("{command} --time-limit 0 --threads 1"));
        assert_mentions(&run.stderr, "raise --time-limit");
        assert!(!desk.path("new").exists());
    }
}

/// The observer holds the compile up at its verdict, until the grace after its deadline is over.
#[test]
fn after_the_grace_a_passing_pulse_is_saved_without_its_estimates_and_its_report() {
    let desk = Desk::with_bundle();
    let control = Control::default();
    let stopper = control.clone();
    let mut options = CompileOptions::default();
    options.strict = true;
    options.control = control.with_observer(move |progress| {
        if progress.stage == riga_plugin::Stage::Verify {
            stopper.interrupt();
            std::thread::sleep(Duration::from_secs(3));
        }
    });
    let cut = compile(&Job::load(desk.path("job.yaml")).unwrap(), &options).unwrap();
    assert_mentions(&cut.verification.reasons.join(""), "strict: what the model leaves out");
    assert!(cut.bundle.file("report.html").is_none());
    cut.bundle.write(desk.path("cut")).unwrap();
    desk.expect(0, "verify cut");
    assert!(Bundle::read(desk.path("cut")).unwrap().pulse().is_ok());
}
