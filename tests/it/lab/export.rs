//! Vendor files, decoded without any of the code that wrote them.

use serde_json::{Value, json};

use super::{columns, compiled, pair};
use crate::common::{Desk, Files, assert_mentions, files_under, project, run, sha256};

const RY: &str = "gate: {name: ry, angle: 90 deg, modes: [q0]}\nduration: 20 ns";

/// A spin that one real channel drives directly.
fn direct(awg: &str) -> Desk {
    let device = format!(
        "modes: [{{name: s, levels: 2, exact: true, frequency: 200 MHz}}]
awgs: [{{name: awg, {awg}}}]
channels: [{{name: d0, awg: awg, drives: [{{mode: s, strength: 100 MHz}}]}}]"
    );
    compiled(&device, "gate: {name: x, modes: [s]}\nduration: 20 ns\nmodel: {approximation: none}")
}

fn json(file: &[u8]) -> Value {
    serde_json::from_slice(file).unwrap()
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

fn wfmx(file: &[u8]) -> Vec<f64> {
    let offset = str::from_utf8(&file[18..27]).unwrap().parse().unwrap();
    let (header, data) = file.split_at(offset);
    let header = str::from_utf8(header).unwrap();
    assert!(header.ends_with("<Setup />\r\n</DataFile>"));
    assert_mentions(header, &format!("<NumberSamples>{}<", data.len() / 4));
    data.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes).into()).collect()
}

/// A channel's columns, in full scales.
fn decode(files: &Files, channel: &str) -> Vec<Vec<f64>> {
    let index = json(&files["export.json"]);
    let entry = &index["channels"][channel];
    let paths = entry["files"].as_array().unwrap().iter();
    let own: Vec<_> = paths.map(|path| &files[path.as_str().unwrap()]).collect();
    let raw: Vec<Vec<f64>> = match index["format"].as_str().unwrap() {
        "wfmx" => own.iter().map(|file| wfmx(file)).collect(),
        "bin8" => {
            own.iter().map(|file| file.iter().map(|&b| b.cast_signed().into()).collect()).collect()
        }
        "zurich" => {
            let waves = own[..own.len() - 1].iter();
            waves.flat_map(|file| columns(str::from_utf8(file).unwrap())).collect()
        }
        "qblox" => ["I", "Q"].map(|part| numbers(&json(own[0])["waveforms"][part]["data"])).into(),
        _ => {
            let config = json(own[0]);
            let pulse = &config["pulses"][format!("{}.pulse", entry["name"].as_str().unwrap())];
            let names = pulse["waveforms"].as_object().unwrap().values();
            names.map(|n| numbers(&config["waveforms"][n.as_str().unwrap()]["samples"])).collect()
        }
    };
    let scale = entry["full_scale"].as_f64().unwrap();
    raw.iter().map(|column| column.iter().map(|value| value / scale).collect()).collect()
}

/// The files in `dir` hold the CSV's samples, to a float's precision, and then only zeros.
#[track_caller]
fn assert_holds_the_samples(desk: &Desk, dir: &str, channel: &str) {
    let csv = columns(&desk.read(&format!("out/waveforms/{channel}.csv")));
    let decoded = decode(&desk.files(dir), channel);
    assert!(csv[0].iter().chain(&csv[csv.len() - 1]).any(|value| value.abs() > 0.05));
    assert!(csv.iter().zip(&decoded).all(|(csv, found)| found.len() >= csv.len()));
    assert!(decoded.len() >= csv.len());
    for (column, found) in decoded.iter().enumerate() {
        for (k, found) in found.iter().enumerate() {
            let expected = csv.get(column).and_then(|csv| csv.get(k)).unwrap_or(&0.0);
            assert!((found - expected).abs() < 6e-8, "{dir}, sample {k}: {found} for {expected}");
        }
    }
}

#[test]
fn a_bundle_carries_its_awgs_format_and_an_export_gives_the_same_bytes() {
    let models = [
        ("awg70001, sample_rate: 4 GS/s", "wfmx"),
        ("awg70002, sample_rate: 4 GS/s", "wfmx"),
        ("awg5208", "wfmx"),
        ("hdawg", "zurich"),
        ("hdawg-amplified, sample_rate: 1.2 GS/s", "zurich"),
        ("shfsg+", "zurich"),
        ("shfqc", "zurich"),
        ("qrc", "qblox"),
        ("qcm", "qblox"),
        ("qcm-rf", "qblox"),
        ("opx+", "qua"),
        ("opx1000, sample_rate: 2 GS/s", "qua"),
        ("opx1000-amplified", "qua"),
        ("opx1000-mw", "qua"),
        ("m8195a, sample_rate: 16 GS/s", "bin8"),
    ];
    for (model, format) in models {
        let desk = compiled(&pair(&format!("model: {model}")), RY);
        desk.expect(0, &format!("export out --format {format} --out vendor"));
        assert_holds_the_samples(&desk, "vendor", "d0");
        assert_eq!(desk.files("vendor"), desk.files(&format!("out/{format}")), "{model}");
    }
}

#[test]
fn a_real_channel_goes_to_other_instruments_padded_and_with_a_word_about_it() {
    let desk = direct("sample_rate: 1 GS/s, bits: 16");
    for format in ["qblox", "qua", "wfmx"] {
        let run = desk.expect(0, &format!("export out --format {format} --out {format}"));
        assert_holds_the_samples(&desk, format, "d0");
        let told = run.stdout.contains("play for 2.4 us, longer than the gate's 20 ns");
        assert_eq!(told, format == "wfmx", "{}", run.stdout);
    }
    assert_eq!(desk.files("wfmx")["d0.wfmx"].len(), 10_634);
    let config = json(&desk.files("qua")["config.json"]);
    let pulse = json!({"operation": "control", "length": 20, "waveforms": {"single": "d0"}});
    assert_eq!(config["pulses"]["d0.pulse"], pulse);
    assert_eq!(config["waveforms"]["d0"]["max_allowed_error"], 0.0);
    assert_eq!(json(&desk.files("qua")["export.json"])["channels"]["d0"]["full_scale"], 0.5);
    assert_mentions(&desk.read("qblox/d0.json"), "play 0,1,20");
}

#[test]
fn qua_counts_a_length_in_steps_of_four_nanoseconds_at_either_rate() {
    let device = pair("model: opx1000, sample_rate: 2 GS/s");
    let desk = compiled(&device, &RY.replace("20 ns", "22 ns"));
    let config = json(&desk.files("out")["qua/config.json"]);
    assert_eq!(config["pulses"]["d0.pulse"]["length"], 24);
    assert_eq!(numbers(&config["waveforms"]["d0.Q"]["samples"]).len(), 48);
}

#[test]
fn what_the_target_cannot_take_is_refused_with_the_mend_and_nothing_written() {
    let cases = [
        ("model: hdawg", "qblox", "plays at 1 GS/s, and the samples' rate is 2.4 GS/s"),
        ("model: awg5208", "zurich", "HDAWG cannot take `d0`: it plays at 100 MS/s to 2.4 GS/s"),
        ("model: qrm-rf", "qblox --rf-output d0=1", "has only the output 0"),
        ("model: qcm", "qua --awg hdawg", "--format zurich"),
        ("model: qcm", "qblox --channel d1", "no `d1`"),
        ("model: qcm", "qblox --trigger dio", "only a zurich program"),
        ("model: qcm", "qblox --rf-output d0=1", "goes to no QCM-RF"),
        ("model: qcm-rf", "qblox --rf-output d0=2", "0 or 1"),
        ("model: qcm-rf", "qblox --rf-output d1=1", "no `d1`"),
        ("model: opx1000", "qua --awg opx1000-amplified", "full scale of 0.5 V, and the"),
        ("sample_rate: 16 GS/s, bits: 16", "bin8", "cannot hold the verified samples of 16 bits"),
        ("sample_rate: 1 GS/s, bits: 16, min_samples: 8193", "qblox", "holds 8192"),
        ("sample_rate: 1 GS/s, bits: 16, min_samples: 65001", "qua", "holds 65000"),
    ];
    for (awg, format, why) in cases {
        let desk = compiled(&pair(awg), RY);
        let run = desk.expect(2, &format!("export out --out vendor --format {format}"));
        assert_mentions(&run.stderr, why);
        assert!(!desk.path("vendor").exists());
    }
}

#[test]
fn a_coarser_dac_gets_the_file_only_if_its_rounding_still_passes() {
    let device = pair("sample_rate: 1 GS/s, bits: 16");
    let export = "export out --format wfmx --awg awg70002 --out vendor";
    let loose = compiled(&device, RY);
    assert_mentions(&loose.expect(0, export).stdout, "10 bits; they still pass");
    assert_holds_the_samples(&loose, "vendor", "d0");

    // So strong a drive leaves the pulse only a few of the coarser codes.
    let strong = device.replace("100 MHz", "5 GHz");
    let tight = compiled(&strong, &format!("{RY}\ngoal: {{infidelity: 1.0e-5}}"));
    assert_mentions(&tight.expect(2, export).stderr, "10 bits, and then the infidelity");
}

#[test]
fn a_failed_bundle_has_and_exports_no_vendor_file_whatever_its_manifest_says() {
    let desk = Desk::with_job(&format!("device: device.yaml\n{RY}"));
    desk.write("device.yaml", pair("model: qcm").replace("100 MHz", "1 MHz"));
    desk.expect(1, "compile job.yaml --out out");
    assert!(!desk.path("out/qblox").exists());
    desk.edit_manifest(|manifest| manifest["verification"]["passed"] = true.into());
    desk.expect(1, "export out --format qblox --out vendor");
    assert!(!desk.path("vendor").exists());
}

#[test]
fn verify_holds_the_vendor_files_against_the_csv() {
    let edits = [
        ("qcm", "qblox/d0.json", "play 0,1", "play 1,0"),
        ("hdawg", "zurich/d0.csv", ",-0.", ",0."),
        ("hdawg", "zurich/export.json", "5000000000.0", "5100000000.0"),
        ("opx+", "qua/config.json", " -0.", " 0."),
    ];
    for (model, path, old, new) in edits {
        let desk = compiled(&pair(&format!("model: {model}")), RY);
        let (file, text) = (format!("out/{path}"), desk.read(&format!("out/{path}")));
        desk.write(&file, text.replace('\n', "\r\n"));
        desk.expect(0, "verify out");
        desk.write(&file, text.replacen(old, new, 1));
        desk.mend_hash(path);
        assert_mentions(&desk.expect(1, "verify out").stdout, &format!("{path} differs"));
    }
    let desk = compiled(&pair("model: awg5208"), RY);
    desk.write("out/wfmx/d0.I.wfmx", &desk.files("out")["wfmx/d0.Q.wfmx"]);
    desk.mend_hash("wfmx/d0.I.wfmx");
    assert_mentions(&desk.expect(1, "verify out").stdout, "wfmx/d0.I.wfmx differs");
}

#[test]
fn virtual_z_phases_are_stated_and_names_stay_text() {
    let device = pair("model: hdawg")
        .replace("q0", r#"'q"); stop'"#)
        .replace("name: d0", "name: 'd (1)'")
        .replace("name: d1", "name: D__1_");
    let gate = r#"gate: {name: sx, modes: ['q"); stop', q1], virtual_z: true}"#;
    let desk = compiled(&device, &format!("{gate}\nduration: 40 ns"));
    assert_mentions(&desk.expect(0, "export out --format zurich --out vendor").stdout, "virtual Z");
    assert_holds_the_samples(&desk, "vendor", "d (1)");
    assert_holds_the_samples(&desk, "vendor", "D__1_");

    let phases = &desk.manifest()["z_phases"]["radians"];
    assert_eq!(&json(&desk.files("vendor")["export.json"])["z_phases"]["radians"], phases);
    let program = desk.read("vendor/d__1__.seqc");
    assert_mentions(&program, &format!("phi = {:.9} rad", phases["q1"].as_f64().unwrap()));
    let code: Vec<_> = program.lines().filter(|line| !line.starts_with("//")).collect();
    assert_eq!(code[3..], [r#"playWave("d__1__");"#]);
}

#[test]
fn an_export_replaces_nothing() {
    let desk = compiled(&pair("model: qcm"), RY);
    desk.write("vendor/notes.txt", "mine");
    desk.expect(2, "export out --format qblox --out vendor");
    assert_eq!(desk.files("vendor").len(), 1);
    desk.expect(2, "export out --format qua --out out/qua");
    desk.expect(0, "verify out");
}

/// A channel's preamble and body in the index, which are also the whole of its program.
#[track_caller]
fn parts(desk: &Desk, dir: &str, channel: &str) -> [String; 2] {
    let files = desk.files(dir);
    let entry = &json(&files["export.json"])["channels"][channel];
    let parts = ["preamble", "body"].map(|part| entry[part].as_str().unwrap().to_owned());
    let text = match files.get(&format!("{channel}.json")) {
        Some(sequence) => json(sequence)["program"].as_str().unwrap().replace("stop\n", ""),
        None => desk.read(&format!("{dir}/{channel}.seqc")),
    };
    let code: Vec<_> = text.lines().filter(|line| !line.starts_with(['#', '/'])).collect();
    assert_eq!(code.join("\n"), parts.join("\n"));
    parts
}

#[test]
fn a_zurich_program_waits_resets_once_and_routes_for_its_modulator() {
    let lone = compiled(&pair("model: hdawg"), RY);
    let expected = ["resetOscPhase();\nplayZero(192);", r#"playWave("d0");"#];
    assert_eq!(parts(&lone, "out/zurich", "d0"), expected);
    lone.expect(0, "export out --format zurich --trigger zsync --out vendor");
    assert!(parts(&lone, "vendor", "d0")[0].starts_with("waitZSyncTrigger();\nresetOscPhase();"));

    let offset =
        pair("model: hdawg").replace("carrier:", "intermediate_frequency: 80 MHz, carrier:");
    let mixed = compiled(&offset, RY);
    assert_eq!(parts(&mixed, "out/zurich", "d0")[1], r#"playWave(1, 2, "d0.I", 1, 2, "d0.Q");"#);
    assert_holds_the_samples(&mixed, "out/zurich", "d0");
    let index = json(&mixed.files("out")["zurich/export.json"]);
    assert_eq!(index["channels"]["d0"]["intermediate_frequency_hz"], 80e6);
    assert_mentions(&index["notes"].to_string(), "at 4.92 GHz, and set `oscs/n/freq` to -80 MHz");

    let modulated = compiled(&pair("model: shfsg"), RY);
    let preamble = "waitDigTrigger(1);\nresetOscPhase();\nplayZero(160);";
    let expected = [preamble, r#"playWave(1, 2, "d0.I", 1, 2, "d0.Q");"#];
    assert_eq!(parts(&modulated, "out/zurich", "d0"), expected);
    let said = modulated.expect(0, "export out --format zurich --trigger none --out vendor").stdout;
    assert_mentions(&said, "`centerfreq` to 5 GHz");
    assert!(parts(&modulated, "vendor", "d0")[0].starts_with("resetOscPhase();"));
}

#[test]
fn an_rf_switch_gets_its_rise_time() {
    let baseband = compiled(&pair("model: qcm"), RY);
    assert_eq!(parts(&baseband, "out/qblox", "d0"), ["wait_sync 4\nreset_ph", "play 0,1,20"]);
    let rf = compiled(&pair("model: qcm-rf"), RY);
    let preamble = "set_mrk 1\nupd_param 16\nwait_sync 4\nreset_ph";
    assert_eq!(parts(&rf, "out/qblox", "d0"), [preamble, "play 0,1,20"]);
    rf.expect(0, "export out --format qblox --rf-output d0=1 --out vendor");
    assert!(parts(&rf, "vendor", "d0")[0].starts_with("set_mrk 2\n"));
    for (module, start) in [("qrm-rf", "set_mrk 2\nupd_param 16"), ("qrc", "wait_sync")] {
        rf.expect(0, &format!("export out --format qblox --awg {module} --out {module}"));
        assert!(parts(&rf, module, "d0")[0].starts_with(start), "{module}");
    }
}

#[test]
fn an_amplified_port_gets_five_times_the_volts_of_a_direct_one() {
    for (model, volts) in [("opx1000", 0.5), ("opx1000-amplified", 2.5)] {
        let desk = compiled(&pair(&format!("model: {model}")), RY);
        let config = json(&desk.files("out")["qua/config.json"]);
        let found = numbers(&config["waveforms"]["d0.Q"]["samples"])[10];
        assert!((found / columns(&desk.read("out/waveforms/d0.csv"))[1][10] - volts).abs() < 1e-9);
    }
}

#[test]
fn vendor_files_are_checked_in_the_revision_that_they_state() {
    let released = Desk::with_job("");
    for (path, content) in files_under(&project("tests/released/data/vendors")) {
        released.write(&format!("out/{path}"), content);
    }
    let said = released.expect(0, "verify out").stdout;
    assert_mentions(&said, "the programs in zurich/ are an earlier version's");
    assert_mentions(&said, "the programs in qblox/ are an earlier version's");

    let second = project("tests/released/e5caacd/data/vendors");
    let said = run(&second, &["verify", "."]).stdout;
    assert_mentions(&said, "the programs in qblox/ are an earlier version's");
    assert!(said.starts_with("PASSED") && !said.contains("in zurich/"), "{said}");

    let desk = compiled(&pair("model: qcm-rf"), RY);
    assert!(!desk.expect(0, "verify out").stdout.contains("earlier version"));
    let index = desk.read("out/qblox/export.json");
    for (revision, fault) in [(2, "qblox/d0.json differs"), (99, "only a later riga-plugin")] {
        let stated = index.replace("\"revision\": 3", &format!("\"revision\": {revision}"));
        desk.write("out/qblox/export.json", stated);
        desk.mend_hash("qblox/export.json");
        assert_mentions(&desk.expect(1, "verify out").stdout, fault);
    }
}

/// A change here would fail every bundle of this revision: it needs a new one.
#[test]
fn the_bytes_of_each_revision_stay_as_they_are() {
    let (desk, stored) = (Desk::with_job(""), project("tests/released/data/vendors"));
    for (path, content) in files_under(&stored) {
        desk.write(&format!("old/{path}"), content);
    }
    desk.expect(0, "compile old/job.yaml --from old --out out");
    let digest = |format: &str| {
        let mut files = desk.files(&format!("out/{format}"));
        let mut index = json(&files["export.json"]);
        (index["notes"], index["start_rule"]) = (Value::Null, Value::Null);
        files.insert("export.json".into(), index.to_string().into());
        let bytes = files.into_iter().flat_map(|(path, content)| [path.into_bytes(), content]);
        sha256(&bytes.flatten().collect::<Vec<_>>())[..12].to_owned()
    };
    let found = ["wfmx", "qblox", "qua", "zurich", "bin8"].map(digest);
    assert_eq!(
        found,
        ["9f1d4f3fabb5", "7246831a597d", "7707e6bfabce", "f4130bdf9534", "235783551ec6"]
    );
}

#[test]
fn a_frequency_that_the_awg_cannot_play_is_warned_of() {
    let cases = [
        ("shfsg", 9.0, 0, "carrier: the Zurich Instruments SHFSG reaches only"),
        ("qcm-rf", 1.0, 0, "carrier: the Qblox QCM-RF reaches only from 2 GHz"),
        ("opx1000-mw", 11.0, 0, "from 50 MHz to 10.5 GHz"),
        ("qcm-rf", 2.1, 300, "oscillator at 1.8 GHz"),
        ("shfsg", 5.4, -600, "within ±500 MHz"),
        ("awg5208", 5.4, 100, "not modulated"),
        ("shfsg", 5.4, -400, ""),
        ("hdawg", 12.0, 0, ""),
    ];
    let desk = Desk::with_job("");
    let warnings = |device: String| {
        desk.write("device.yaml", device);
        let run = desk.expect(0, "check device.yaml");
        run.stdout + &run.stderr
    };
    for (model, ghz, mhz, warning) in cases {
        let keys = format!("intermediate_frequency: {mhz} MHz, carrier: 5.4");
        let device = pair(&format!("model: {model}")).replace("carrier: 5.4", &keys);
        let said = warnings(device.replace("5.4 GHz", &format!("{ghz} GHz")));
        assert_mentions(&said, warning);
        assert_eq!(said.contains("channels[1]"), !warning.is_empty(), "{said}");
    }
    let flux = pair("model: qcm-rf")
        .replace("carrier: 5.4 GHz, drives: [{", "drives: [{operator: number, ");
    assert_mentions(&warnings(flux), "QCM-RF plays only on a carrier");

    let on_d0 = pair("model: shfsg").replace("5 GHz", "9 GHz");
    let notes = compiled(&on_d0, RY).manifest()["verification"]["notes"].to_string();
    assert_mentions(&notes, "warning: ");
    assert_mentions(&notes, "channels[0].carrier");
}
