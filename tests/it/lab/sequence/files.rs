//! Sequence files and requests, and their mistakes.

use tonic::Code;

use super::{Lab, SPINS, reals};
use crate::common::proto::pulse_compiler_client::PulseCompilerClient;
use crate::common::proto::sequence_request::Source;
use crate::common::proto::{Bundle, File, GateSequence, SequenceRequest, SequenceStep};
use crate::common::{Files, Server, assert_mentions, project, run};

#[test]
fn the_stored_sample_plays_a_bundle_whose_manifest_has_no_rule() {
    let (lab, sample) = (Lab::on(""), project("tests/data/spec/sequence-1.yaml"));
    let (dir, sample) = (lab.0.path(""), sample.to_str().unwrap());
    assert_mentions(&run(&dir, &["check", sample]).stdout, "a sequence of 60 ns on q0");
    let played = run(&dir, &["sequence", sample, "--out", "out"]);
    assert_eq!(played.code, 0, "{played:?}");
    lab.assert_gate(&reals([1, 0, 0, -1]));
}

#[test]
fn the_example_passes() {
    let lab = Lab::on(&crate::common::manila());
    for name in ["gates.yaml", "bell.yaml"] {
        let text = std::fs::read_to_string(project("examples/sequence").join(name)).unwrap();
        lab.0.write(name, text.replace("../../calibrations/manila.yaml", "device.yaml"));
    }
    lab.0.expect(0, "batch gates.yaml --out gates");
    lab.0.expect(0, "sequence bell.yaml --out bell");
}

#[test]
fn a_mistake_names_its_file_line_and_step() {
    let lab = Lab::on(SPINS);
    lab.sx("a", "a");
    lab.sx("damaged", "a");
    lab.0.write("damaged/waveforms/da.csv", "0.0,0.0\n");
    lab.compile("state", "gate: {from: [{a: 0}], to: [{a: 1}]}\nduration: 21 ns");
    for (step, expected) in [
        ("{play: nowhere}", "steps[1].play: cannot read"),
        ("{play: damaged}", "steps[1].play: damaged: the bundle is damaged"),
        ("{play: state}", "steps[1].play: `state` lists its states"),
        ("{play: [a, a]}", "steps[1].play: `a` and `a` both act on `a`"),
        ("{play: []}", "steps[1].play: empty"),
        ("{paly: a}", "steps[1].paly: unknown key"),
        ("{play: a, wait: 4 ns}", "steps[1]: a step has exactly one of"),
        ("{}", "steps[1]: a step has exactly one of"),
        ("{rz: {c: 90 deg}}", "steps[1].rz.c: the device has no mode"),
        ("{rz: {a: 90}}", "steps[1].rz.a: "),
        ("{wait: 20}", "steps[1].wait: "),
        ("{wait: -1 ns}", "steps[1].wait: negative"),
        ("{wait: 1 s}", "steps[1]: the sequence passes"),
    ] {
        let refusal = lab.refusal(&format!("steps:\n  - {{play: a}}\n  - {step}\n"));
        assert_mentions(&refusal, &format!("sequence.yaml:3: {expected}"));
        assert_mentions(&lab.0.expect(2, "check sequence.yaml").stderr, expected);
    }
    assert_mentions(&lab.refusal("steps: [{wait: 4 ns}]"), "steps: none plays a gate");
    let fidelity = lab.refusal("goal: {infidelity: 0.999}\nsteps: [{play: a}]");
    assert_mentions(&fidelity, "sequence.yaml:1: goal.infidelity: 0.999 looks like a fidelity");
    for (device, expected) in [
        (SPINS.replace("1 GS/s", "2 GS/s"), "steps[0].play: `a` has `da` at 1 GS/s"),
        (SPINS.replace("name: da", "name: xy"), "steps[0].play: the device has no channel"),
        (
            SPINS.replace("bits: 16", "bits: 16, max_samples: 32"),
            "steps: as one gate, `da` would need 48",
        ),
    ] {
        lab.0.write("other.yaml", device);
        assert_mentions(
            &lab.refusal("device: other.yaml\nsteps: [{play: a}, {play: a}]"),
            expected,
        );
    }
    lab.0.write("sequence.yaml", "steps: [{play: a}, {play: a}]");
    let run = lab.0.expect(2, "sequence sequence.yaml --out a --force");
    assert_mentions(&run.stderr, "`--out` would replace this bundle");
}

#[tokio::test]
async fn the_server_gives_the_command_lines_bundle_and_opens_no_path() {
    let (lab, server) = (Lab::on(SPINS), Server::start(&["serve"]));
    lab.sx("a", "a");
    let text = "steps: [{play: a}, {rz: {a: 30 deg}}, {wait: 4 ns}, {play: a}]";
    lab.play(0, text);
    let files = lab.0.files("a").into_iter().map(|(path, content)| File { path, content });
    let bundle = Bundle { files: files.collect(), verification: None };
    let request = |source| SequenceRequest {
        source: Some(source),
        bundles: [("a".to_owned(), bundle.clone())].into(),
        ..Default::default()
    };
    let play = SequenceStep { play: vec!["a".into()], ..Default::default() };
    let rz = SequenceStep { rz: [("a".into(), "30 deg".into())].into(), ..Default::default() };
    let wait = SequenceStep { wait: "4 ns".into(), ..Default::default() };
    let typed = GateSequence { steps: vec![play.clone(), rz, wait, play], ..Default::default() };

    let address = format!("http://{}", server.address);
    let mut client = PulseCompilerClient::connect(address).await.unwrap();
    for source in [Source::Sequence(typed), Source::SequenceYaml(text.into())] {
        let reply = client.sequence(request(source)).await.unwrap().into_inner();
        assert!(reply.verification.unwrap().passed);
        let files: Files = reply.files.into_iter().map(|file| (file.path, file.content)).collect();
        assert!(files == lab.0.files("out"));
    }
    let paths = [
        format!("steps: [{{play: {:?}}}]", lab.0.path("a")),
        format!("device: {:?}\n{text}", lab.0.path("device.yaml")),
    ];
    for text in paths {
        let refusal = client.sequence(request(Source::SequenceYaml(text))).await.unwrap_err();
        assert_eq!(refusal.code(), Code::InvalidArgument);
        assert_mentions(refusal.message(), "a path is not opened here");
    }
}
