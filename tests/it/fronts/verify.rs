//! `verify` on bundles that were changed, moved or kept from an earlier version.

use std::fs;

use serde_json::json;

use super::{Desk, assert_mentions, files_under, manila};
use crate::common::project;

const CSV: &str = "waveforms/d0.csv";

impl Desk {
    /// Verifies `out`, which must fail, and gives the reasons.
    #[track_caller]
    fn reasons(&self) -> String {
        let verification = self.expect(1, "verify out --json").json();
        assert_eq!(verification["passed"], false);
        verification["reasons"].to_string()
    }

    fn edit_csv(&self, edit: impl FnOnce(&mut Vec<String>)) {
        let mut rows = self.read(&format!("out/{CSV}")).lines().map(str::to_owned).collect();
        edit(&mut rows);
        self.write(
            &format!("out/{CSV}"),
            rows.iter().map(|row| format!("{row}\n")).collect::<String>(),
        );
    }
}

#[test]
fn a_change_of_one_code_fails_with_or_without_a_mended_hash() {
    let desk = Desk::with_bundle();
    desk.edit_csv(|rows| {
        let (i, q) = rows[20].split_once(',').unwrap();
        rows[20] = format!("{:.12},{q}", i.parse::<f64>().unwrap() + 1.0 / 32767.0);
    });
    assert_mentions(&desk.reasons(), "waveforms/d0.csv has changed");
    desk.mend_hash(CSV);
    let reasons = desk.reasons();
    assert_mentions(&reasons, "d0.wav differs from waveforms/d0.csv: row 21");
    assert_mentions(&reasons, "d0.npy differs from waveforms/d0.csv: row 21");
}

#[test]
fn a_csv_that_is_cut_short_or_garbled_fails() {
    let desk = Desk::with_bundle();
    for rows in [47, 1, 0] {
        desk.edit_csv(|all| all.truncate(rows));
        desk.mend_hash(CSV);
        assert_mentions(&desk.reasons(), &format!("the CSV has {rows}"));
    }
    desk.edit_csv(|rows| rows.push("nan,0.0".into()));
    assert_mentions(&desk.reasons(), "row 1 has `nan`");
}

#[test]
fn each_missing_file_is_named() {
    let desk = Desk::with_bundle();
    for (path, content) in desk.files("out") {
        fs::remove_file(desk.path("out").join(&path)).unwrap();
        assert_mentions(&desk.reasons(), &format!("{path} is missing"));
        desk.write(&format!("out/{path}"), content);
    }
    fs::remove_file(desk.path("out/waveforms/d0.npy")).unwrap();
    desk.edit_manifest(|manifest| {
        drop(manifest["files"].as_object_mut().unwrap().remove("waveforms/d0.npy"))
    });
    assert_mentions(&desk.reasons(), "waveforms/d0.npy is missing");
}

#[test]
fn a_changed_job_fails() {
    let desk = Desk::with_bundle();
    desk.write("out/job.yaml", desk.read("out/job.yaml").replace("90 deg", "80 deg"));
    assert_mentions(&desk.reasons(), "job.yaml has changed");
    desk.mend_hash("job.yaml");
    // A rotation that is 10° off has the infidelity sin² 5°.
    let infidelity = desk.expect(1, "verify out --json").json()["infidelity"].as_f64().unwrap();
    assert!((infidelity - 5f64.to_radians().sin().powi(2)).abs() < 3e-4, "{infidelity}");

    desk.write("out/job.yaml", "gate: [");
    assert_mentions(&desk.reasons(), "job.yaml has changed");
}

#[test]
fn no_figure_in_the_manifest_is_trusted() {
    let desk = Desk::with_bundle();
    let recorded = desk.manifest()["verification"]["infidelity"].as_f64().unwrap();
    desk.edit_manifest(|manifest| {
        manifest["verification"] = json!({"passed": false, "infidelity": 0.5})
    });
    let infidelity = desk.expect(0, "verify out --json").json()["infidelity"].as_f64().unwrap();
    assert!((infidelity - recorded).abs() < 1e-8);

    desk.edit_manifest(|manifest| manifest["channels"]["d0"]["sample_rate_hz"] = json!(2e9));
    assert_mentions(&desk.reasons(), "channels.d0.sample_rate_hz");
    desk.write("out/manifest.json", "{");
    assert_mentions(&desk.reasons(), "manifest.json cannot be read");
}

#[test]
fn a_qubit_that_moved_by_2_mhz_fails() {
    let desk = Desk::with_bundle();
    desk.write("same.yaml", manila());
    desk.expect(0, "verify out --device same.yaml");
    desk.write("moved.yaml", manila().replace("frequency: 4.962356", "frequency: 4.964356"));
    assert_mentions(&desk.expect(1, "verify out --device moved.yaml").stdout, "infidelity");
}

#[test]
fn a_calibration_whose_labels_are_ambiguous_is_a_mistake_and_in_a_changed_job_a_fault() {
    let desk =
        Desk::with_job(&super::on_manila("gate: {name: i, modes: [q0, q1]}\nduration: 20 ns\n"));
    desk.expect(0, "compile job.yaml --out out");
    let resonant = |text: String| text.replace("frequency: 4.837873", "frequency: 4.962356");
    desk.write("resonant.yaml", resonant(manila()));
    assert_mentions(&desk.expect(2, "verify out --device resonant.yaml").stderr, "is ambiguous");
    desk.write("out/job.yaml", resonant(desk.read("out/job.yaml")));
    assert_mentions(&desk.reasons(), "is ambiguous");
}

#[test]
fn an_unlisted_waveform_fails_and_a_users_notes_do_not() {
    let desk = Desk::with_bundle();
    desk.write("out/notes.txt", "cooldown 12");
    desk.expect(0, "verify out");
    desk.write("out/waveforms/d1.csv", "0.5,0.5\n");
    assert_mentions(&desk.reasons(), "waveforms/d1.csv is not listed");
    desk.mend_hash("waveforms/d1.csv");
    assert_mentions(&desk.reasons(), "waveforms/d1.csv belongs to no channel");
}

#[test]
fn no_path_in_the_manifest_reaches_outside() {
    let desk = Desk::with_bundle();
    desk.write("outside.txt", "x");
    for path in ["../outside.txt", desk.path("outside.txt").to_str().unwrap()] {
        desk.edit_manifest(|manifest| manifest["files"][path] = super::sha256(b"x").into());
    }
    assert_eq!(desk.reasons().matches("not a path inside the bundle").count(), 2);
}

#[cfg(unix)]
#[test]
fn no_link_is_followed() {
    for linked in [CSV, "waveforms", "job.yaml", "manifest.json"] {
        let desk = Desk::with_bundle();
        let inside = desk.path("out").join(linked);
        fs::rename(&inside, desk.path("elsewhere")).unwrap();
        std::os::unix::fs::symlink(desk.path("elsewhere"), inside).unwrap();
        assert_mentions(&desk.reasons(), &format!("{linked} is a link"));
    }
}

#[test]
fn a_bundle_verifies_after_windows_and_a_zip_file() {
    let desk = Desk::with_bundle();
    for (path, content) in desk.files("out") {
        let content = match String::from_utf8(content.clone()) {
            Ok(text) => format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
            Err(_) => content,
        };
        desk.write(&format!("unzipped/ry90/{path}"), content);
    }
    for litter in [
        "__MACOSX/ry90/._job.yaml",
        ".DS_Store",
        "ry90/waveforms/._d0.csv",
        "ry90/waveforms/Thumbs.db",
    ] {
        desk.write(&format!("unzipped/{litter}"), "litter");
    }
    assert_mentions(&desk.expect(0, "verify unzipped").stdout, "CRLF");

    for (path, content) in desk.files("out") {
        desk.write(&format!("backslashes/{}", path.replace('/', "\\")), content);
    }
    desk.expect(0, "verify backslashes");
}

#[test]
fn a_binary_file_that_was_copied_as_text_is_named() {
    let desk = Desk::with_bundle();
    let npy = desk.files("out").remove("waveforms/d0.npy").unwrap();
    let lines: Vec<_> = npy.split(|&byte| byte == b'\n').collect();
    desk.write("out/waveforms/d0.npy", lines.join(&b"\r\n"[..]));
    assert_mentions(&desk.reasons(), "d0.npy is damaged: it was copied as text");
}

#[test]
fn what_is_no_bundle_of_ours_exits_2() {
    let desk = Desk::with_bundle();
    desk.write("other/notes.txt", "no gate");
    assert_mentions(&desk.expect(2, "verify other").stderr, "not a bundle");
    assert_mentions(&desk.expect(2, "verify absent").stderr, "absent");
    assert_mentions(&desk.expect(2, "verify job.yaml").stderr, "is a file");
    desk.edit_manifest(|manifest| manifest["format"] = "riga-bundle/2".into());
    assert_mentions(&desk.expect(2, "verify out").stderr, "reads `riga-bundle/1`");
}

#[test]
fn a_stored_bundle_of_format_1_still_verifies_and_still_starts_a_compile() {
    let desk = Desk::with_job("");
    for (path, content) in files_under(&project("tests/data/bundles/format-1")) {
        desk.write(&format!("out/{path}"), content);
    }
    let recorded = desk.manifest()["verification"]["infidelity"].as_f64().unwrap();
    let infidelity = desk.expect(0, "verify out --json").json()["infidelity"].as_f64().unwrap();
    assert!((infidelity - recorded).abs() < 2e-8, "{infidelity} against {recorded}");

    desk.expect(0, "compile out/job.yaml --from out --out again");
    assert_eq!(super::waveforms(desk.files("again")), super::waveforms(desk.files("out")));
}
