//! A Qblox sequence: one sequencer's waveforms, and a Q1ASM program that plays them once.

use serde_json::{Map, json};

use super::{File, Track, json_file};

/// The zeros that keep path 1 silent beside a real signal. `play` always starts both paths.
const SILENCE: usize = 4;

/// The longest track in a memory that all of a sequencer's waveforms share.
pub fn room(memory: usize, track: &Track) -> usize {
    if track.channel.carrier.is_some() { memory / 2 } else { memory - SILENCE }
}

pub fn file(track: &Track, remarks: &[String]) -> File {
    let mut columns = track.columns();
    columns.resize(2, ("Q", vec![0.0; SILENCE]));
    let entry = |(index, (name, data)): (usize, (&str, Vec<f64>))| {
        (name.to_owned(), json!({"data": data, "index": index}))
    };
    let mut program: String = remarks.iter().map(|remark| format!("# {remark}\n")).collect();
    // The carrier has phase zero at the first sample. At 1 GS/s the wait, in ns, is the length.
    program += &format!("wait_sync 4\nreset_ph\nplay 0,1,{}\nstop\n", track.length());
    let sequence = json!({
        "program": program,
        "waveforms": columns.into_iter().enumerate().map(entry).collect::<Map<_, _>>(),
        "weights": {},
        "acquisitions": {},
    });
    json_file(format!("{}.json", track.stem), &sequence)
}
