//! A batch's `index.html`, and its summary.

use super::pair;
use crate::common::{Desk, assert_mentions};

fn desk(device: &str, gates: &str) -> Desk {
    let desk = Desk::with_job("");
    desk.write("device.yaml", device);
    let defaults = "device: device.yaml\nduration: 24 ns\ngoal: {infidelity: 1.0e-5}";
    desk.write("batch.yaml", format!("{defaults}\ngates: [{gates}]"));
    desk
}

/// The text of a section, with a space for each tag.
fn section(desk: &Desk, id: &str) -> String {
    let page = desk.read("out/index.html");
    let (_, rest) = page.split_once(&format!(" id=\"{id}\"")).unwrap();
    let texts = rest.split_once("</section>").unwrap().0.split('<');
    let words = texts.flat_map(|part| part.split_once('>').unwrap().1.split_whitespace());
    words.collect::<Vec<_>>().join(" ")
}

#[test]
fn the_page_links_the_worst_gates_and_says_what_changed() {
    let device = pair("model: qcm");
    let desk = desk(&device, "{name: sx, qubits: all}, {name: x, qubits: [q0]}");
    desk.expect(0, "batch batch.yaml --out out");
    assert_mentions(&section(&desk, "changes"), "no earlier run");
    assert_mentions(&section(&desk, "collisions"), "No two nearby qubits");
    desk.expect(0, "batch batch.yaml --out out");
    assert_mentions(&section(&desk, "changes"), "No gate changed. No frequency moved");

    let drifted = device.replace("frequency: 5 GHz", "frequency: 5.001 GHz");
    desk.write("device.yaml", drifted.replace("q1, strength: 100", "q1, strength: 1"));
    desk.write("batch.yaml", desk.read("batch.yaml").replace("name: x,", "name: y,"));
    desk.expect(1, "batch batch.yaml --out out");
    let changes = section(&desk, "changes");
    let gates = ["sx_q1 now fails", "sx_q0 new samples", "y_q0 new", "x_q0 no longer"];
    gates.iter().chain(&["q0 +1 MHz"]).for_each(|change| assert_mentions(&changes, change));
    assert_mentions(&section(&desk, "verdict"), "Failed 2 of 3 gates passed");
    assert_mentions(&section(&desk, "worst"), "omits sx_q1 failed");
    let page = desk.read("out/index.html");
    let links = page.split("href=\"./").skip(1).map(|rest| rest.split_once('"').unwrap().0);
    let links: Vec<_> = links.collect();
    assert!(links.contains(&"sx_q1/report.html"));
    assert!(links.iter().all(|link| desk.path("out").join(link).is_file()));
}

#[test]
fn a_collision_is_listed_and_names_stay_text() {
    // The 1→2 transition of the second qubit lies 5 MHz above the first qubit.
    let name = "<b>&\"q";
    let device =
        pair("model: qcm").replace("5.4 GHz", "5.305 GHz").replace("q1", &format!("'{name}'"));
    let desk = desk(
        &format!("name: '<script>'\nfrequencies: dressed\n{device}"),
        "{name: sx, qubits: all}",
    );
    for _ in 0..2 {
        desk.expect(0, "batch batch.yaml --out out");
    }
    let row = "q0 0→1 &lt;b&gt;&amp;&quot;q 1→2 neighbours 5 MHz 1.41 MHz";
    assert_mentions(&section(&desk, "collisions"), row);
    assert_mentions(&section(&desk, "changes"), "No gate changed");
    let page = desk.read("out/index.html");
    for unwanted in [name, "<script", "://", "NaN"] {
        assert!(!page.contains(unwanted), "the page has {unwanted}");
    }
}

#[test]
fn a_users_own_page_stays_and_a_lone_gate_is_still_read_as_a_bundle() {
    let desk = desk(&pair("model: qcm"), "{name: sx, qubits: [q0]}");
    desk.write("out/index.html", "mine");
    assert_mentions(&desk.expect(0, "batch batch.yaml --out out").stderr, "move it away");
    assert_eq!(desk.read("out/index.html"), "mine");
    assert!(desk.expect(0, "verify out --json").json()["infidelity"].is_number());
}

#[test]
fn a_large_batch_ends_on_one_screen_that_counts_its_warnings() {
    let gates = (0..9).map(|k| format!("{{name: g{k}, gate: {{name: sx}}, qubits: all}}"));
    let device = pair("model: qcm").replace("strength: 1 MHz", "strength: 20 MHz");
    let desk = desk(&format!("frequencies: dressed\n{device}"), &Vec::from_iter(gates).join(", "));
    let run = desk.expect(0, "batch batch.yaml --out out");
    assert!(run.stdout.lines().count() <= 20 && run.stderr.lines().count() <= 10, "{}", run.stdout);
    let all = desk.expect(0, "batch batch.yaml --out out --json").stdout;
    let warnings = format!("{} warnings", all.matches("\"warning: ").count());
    assert_mentions(&run.stdout, "the worst of 18 gates");
    assert_mentions(&run.stdout, &warnings);
    assert_mentions(&section(&desk, "verdict"), &warnings);
}
