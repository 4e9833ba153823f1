//! A Qblox sequence: one sequencer's waveforms, and a Q1ASM program that plays them once.

use serde_json::{Map, json};

use super::{File, Output, Program, Revision, Writer, json_file};

/// The zeros that keep path 1 silent beside a real signal. `play` always starts both paths.
const SILENCE: usize = 4;

/// In ns: the 15 that qblox-scheduler gives an RF switch to rise, on the grid of 4 ns.
const SWITCH_NS: u32 = 16;

/// The most samples in a memory that all of a sequencer's waveforms share.
pub fn room(memory: usize, output: &Output) -> usize {
    if output.channel.carrier.is_some() { memory / 2 } else { memory - SILENCE }
}

pub fn program(writer: &Writer, output: &Output) -> Program {
    let mut preamble = Vec::new();
    if let Some(marker) = output.awg.switches.get(usize::from(output.rf_output))
        && writer.revision > Revision::First
    {
        // The switch closes before the sequencers align.
        let wait = if writer.revision == Revision::Second { 4 } else { SWITCH_NS };
        preamble = vec![format!("set_mrk {marker}"), format!("upd_param {wait}")];
    }
    // The carrier has phase zero at the first sample. At 1 GS/s the wait, in ns, is the length.
    preamble.extend(["wait_sync 4", "reset_ph"].map(String::from));
    Program { preamble, body: format!("play 0,1,{}", output.length()) }
}

pub fn file(writer: &Writer, output: &Output) -> File {
    let mut columns = output.columns();
    columns.resize(2, ("Q", vec![0.0; SILENCE]));
    let entry = |(index, (name, data)): (usize, (&str, Vec<f64>))| {
        (name.to_owned(), json!({"data": data, "index": index}))
    };
    let sequence = json!({
        "program": program(writer, output).text(writer, output, "#") + "stop\n",
        "waveforms": columns.into_iter().enumerate().map(entry).collect::<Map<_, _>>(),
        "weights": {},
        "acquisitions": {},
    });
    json_file(format!("{}.json", output.stem), &sequence)
}
