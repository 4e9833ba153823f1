//! Files as people save and type them.

use riga_plugin::{Device, Job};

use super::{DEVICE, JOB, assert_says, check, edited};

#[track_caller]
fn assert_same_device(bytes: impl AsRef<[u8]>) {
    assert_eq!(Device::parse(bytes).unwrap(), Device::parse(DEVICE).unwrap());
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let text = format!("# Zoë's 20 °C run\n{}", edited(DEVICE, "50 us", "50 µs"));
    for text in [text.replace('\n', "\r\n"), text.replace('\n', "\r"), text.replace(' ', "\u{a0}")]
    {
        for text in [format!("\u{feff}{text}"), text.clone()] {
            assert_same_device(&text);
            assert_same_device(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
            assert_same_device(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
        }
        let latin_1: Vec<u8> = text.replace('\u{a0}', " ").chars().map(|c| c as u8).collect();
        assert_same_device(latin_1);
    }
}

#[test]
fn json_is_read_compact_or_indented_with_tabs() {
    let value: serde_json::Value = serde_yaml::from_str(DEVICE).unwrap();
    assert_same_device(value.to_string());
    assert_same_device(format!("{value:#}").replace("  ", "\t"));
    let escaped = edited(&value.to_string(), "pair", r"\ud83d\ude00");
    assert!(Device::parse(escaped).unwrap().to_yaml().contains('😀'));
}

#[test]
fn anchors_and_merge_keys_are_followed() {
    let text = edited(DEVICE, "- {name: d0", "- &line {name: d0");
    let text = edited(&text, "{name: d1, awg: awg,", "{name: d1, <<: *line,");
    let text = edited(&text, "frequency: 5.2 GHz", "frequency: &f 5.2 GHz");
    assert_same_device(format!("---\n{}...\n", edited(&text, "carrier: 5.2 GHz", "carrier: *f")));
}

#[test]
fn names_that_yaml_could_take_for_values_stay_names() {
    for (first, second) in [("y", "n"), ("on", "off"), ("0", "1"), ("1.10", "1.1"), ("007", "1e3")]
    {
        let rename = |text: &str| text.replace("q0", first).replace("q1", second);
        let job = edited(JOB, "{name: x, modes: [q0]}", "{from: [{q0: 0}], to: [{q1: 1}]}");
        let run = check("job.yaml", rename(&job), rename(DEVICE));
        assert!(run.stdout.contains(&format!("on {first}, {second} (")), "{run:?}");
    }
}

#[test]
fn dates_are_kept_as_written() {
    for date in
        ["2026-03-01", "2026-03-01T09:30:00Z", "01/03/2026 9:30", "1 March 2026", "20260301"]
    {
        let device = Device::parse(format!("{DEVICE}calibrated_at: {date}\n")).unwrap();
        assert!(device.to_yaml().contains(&format!("calibrated_at: \"{date}\"")));
    }
}

#[test]
fn keywords_and_numbers_are_read_in_their_usual_spellings() {
    let job = |rest: &str| {
        let device: serde_json::Value = serde_yaml::from_str(DEVICE).unwrap();
        Job::parse(format!("{{device: {device}, {rest}}}")).unwrap()
    };
    assert_eq!(
        job("gate: {name: CX, modes: [q0, q1]}, duration: 0.2μs, goal: {infidelity: 1e-4}, \
             pulse: {window: Flat-Top, refine: No, seed: 3.0}, model: "),
        job("gate: {name: cnot, modes: [q0, q1]}, duration: 200 ns, goal: {infidelity: 0.0001}, \
             pulse: {window: flat_top, refine: false, seed: 3}"),
    );
}

#[test]
fn a_windows_path_to_the_device_is_followed() {
    assert_says(&check("job.yaml", edited(JOB, "device.yaml", r".\device.yaml"), DEVICE), 0, &[]);
}

#[test]
fn a_file_that_cannot_be_read_says_why() {
    let code_page = edited(DEVICE, "pair", "Zoë").chars().map(|c| c as u8).collect();
    for (bytes, words) in [
        (code_page, "device.yaml:2: the byte 0xEB is not UTF-8"),
        (Vec::from("# nothing\n"), "empty"),
        (edited(DEVICE, "  - {name: q0", "\t- {name: q0").into(), "not tabs"),
        (format!("```yaml\n{DEVICE}```\n").into(), "Markdown fence"),
        (format!("{DEVICE}---\n{DEVICE}").into(), "second YAML document"),
        (DEVICE[..DEVICE.len() - 9].into(), "not valid YAML"),
    ] {
        assert_says(&check("device.yaml", JOB, bytes), 2, &[words]);
    }
}
