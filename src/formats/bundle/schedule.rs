//! `sequence.json`: a sequence's gates and waits, with what each is meant to be and how it fares.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::base::linalg::Matrix;
use crate::context::{InContext, MOST_GATE_STATES, Tone, Window};
use crate::formats::bytes::without_byte_order_mark;
use crate::formats::text::number::Complex;
use crate::physics::Space;
use crate::problem::{Hardware, Method, Problem};
use crate::sequence::{Assembly, Placed};

pub const SCHEDULE: &str = "sequence.json";
const FORMAT: &str = "riga-schedule/1";

/// A bundle's gate as its job states it: the modes, and the matrix with them in that order.
pub type StatedGate<'a> = (&'a [String], &'a Matrix);

/// A gate or a wait.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Entry {
    #[serde(skip_serializing_if = "Option::is_none")]
    play: Option<String>,
    modes: Vec<String>,
    start_ns: f64,
    duration_ns: f64,
    z_phases: IndexMap<String, f64>,
    infidelity: Option<f64>,
    infidelity_before: Option<f64>,
    goal: Option<f64>,
    pending: IndexMap<String, f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    helpers: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    channels: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    measured: Option<f64>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct File {
    gates: Vec<Entry>,
    waits: Vec<Entry>,
    matrices: IndexMap<String, Vec<Vec<Complex>>>,
}

/// `errors`, as given and as played, go by the windows or are empty. `gates` are by name.
pub fn write(
    hardware: &Hardware,
    Assembly { score, schedule }: &Assembly,
    [before, after]: [&[InContext]; 2],
    gates: &IndexMap<&str, StatedGate>,
    method: Method,
) -> (String, Vec<u8>) {
    let name = |&mode: &usize| hardware.modes[mode].name.clone();
    let entry = |(index, window): (usize, &Window)| {
        let placed: Option<&Placed> = window.gate.map(|gate| &schedule[gate]);
        let by_mode = |phases: &[f64]| window.modes.iter().map(name).zip(phases.to_vec()).collect();
        let own = || window.modes.iter().map(name).collect();
        let channel = |tone: &Tone| hardware.channels[tone.channel].name.clone();
        let mut entry = json!(Entry {
            play: None,
            modes: placed.map_or_else(own, |placed| gates[placed.play.as_str()].0.to_vec()),
            start_ns: window.start,
            duration_ns: window.duration,
            z_phases: by_mode(&window.z_phases),
            infidelity: after.get(index).map(|error| error.infidelity),
            infidelity_before: before.get(index).map(|error| error.infidelity),
            goal: Some(window.goal).filter(|goal| goal.is_finite()),
            pending: by_mode(&window.pending),
            helpers: window.helpers.iter().map(name).collect(),
            channels: window.tones.iter().filter(|tone| tone.plays()).map(channel).collect(),
            measured: window.measured,
        });
        if let (Some(entry), serde_json::Value::Object(mut placed)) =
            (entry.as_object_mut(), json!(placed))
        {
            placed.append(entry);
            *entry = placed;
        }
        entry
    };
    let mut entries: Vec<_> = score.windows.iter().enumerate().map(entry).collect();
    let waits = entries.split_off(schedule.len());
    let matrices = gates.iter().filter(|_| !after.is_empty());
    let matrices: IndexMap<_, _> =
        matrices.map(|(name, (_, matrix))| (name, rows(matrix))).collect();
    let file = json!({
        "format": FORMAT,
        "verification": {"method": method},
        "gates": entries,
        "waits": waits,
        "matrices": matrices,
    });
    (SCHEDULE.into(), format!("{file:#}\n").into_bytes())
}

pub fn rows(matrix: &Matrix) -> Vec<Vec<Complex>> {
    matrix.row_iter().map(|row| row.iter().copied().map(Complex).collect()).collect()
}

/// The windows of `problem`, whose modes have these computational `dimensions`; none where the file
/// does not say what its gates are. Their tones have no samples.
pub fn read(file: &[u8], problem: &Problem, dimensions: &[usize]) -> Result<Vec<Window>, String> {
    let File { gates, waits, matrices } =
        serde_json::from_slice(without_byte_order_mark(file)).map_err(|error| error.to_string())?;
    if matrices.is_empty() {
        return Ok(Vec::new());
    }
    let Hardware { modes, channels, .. } = &problem.hardware;
    let modes: IndexMap<_, _> = modes.iter().map(|mode| &mode.name).zip(0..).collect();
    let channels: IndexMap<_, _> = channels.iter().map(|channel| &channel.name).zip(0..).collect();
    let places = |names: &[String], known: &IndexMap<&String, usize>| {
        let place = |name| known.get(name).copied().ok_or(format!("the job has no `{name:.40}`"));
        names.iter().map(place).collect::<Result<Vec<_>, _>>()
    };
    let window = |(index, entry): (usize, &Entry)| {
        let stated = places(&entry.modes, &modes)?;
        let mut own = stated.clone();
        own.sort_unstable();
        own.dedup();
        let states = own.iter().fold(1_usize, |states, &m| states.saturating_mul(dimensions[m]));
        let (start, duration) = (entry.start_ns, entry.duration_ns);
        let is_within =
            start >= 0.0 && duration > 0.0 && start + duration <= problem.duration * 1.01;
        let is_local = own.len() == stated.len() && (2..=MOST_GATE_STATES).contains(&states);
        if !is_within || !is_local || entry.goal.is_some_and(|goal| goal <= 0.0) {
            return Err(format!("the entry at {start} ns is no gate or wait of this job"));
        }
        let by_mode = |phases: &IndexMap<String, f64>| {
            let phase = |&mode: &usize| phases.get(&problem.hardware.modes[mode].name).copied();
            own.iter().map(|mode| phase(mode).unwrap_or(0.0)).collect()
        };
        let tone = |channel| Tone { channel, first: 0, samples: Vec::new(), reference: None };
        let mut window = Window {
            pending: by_mode(&entry.pending),
            z_phases: by_mode(&entry.z_phases),
            goal: entry.goal.unwrap_or(f64::INFINITY),
            measured: entry.measured,
            helpers: places(&entry.helpers, &modes)?,
            tones: places(&entry.channels, &channels)?.into_iter().map(tone).collect(),
            ..Window::wait(own.clone(), states, start, duration)
        };
        if let Some(play) = &entry.play {
            let is_square = |rows: &&Vec<Vec<Complex>>| {
                rows.len() == states && rows.iter().all(|row| row.len() == states)
            };
            let rows = matrices.get(play).filter(is_square);
            let rows = rows.ok_or(format!("`{play:.40}` has no matrix of {states} rows"))?;
            let order = stated_order(&own, &stated, dimensions);
            window.matrix =
                Matrix::from_fn(states, states, |i, j| rows[order[i]][order[j]].0).into();
            window.gate = Some(index);
        }
        Ok(window)
    };
    gates.iter().chain(&waits).enumerate().map(window).collect()
}

/// For each computational state of the modes `own`, its index with them in the `stated` order.
fn stated_order(own: &[usize], stated: &[usize], dimensions: &[usize]) -> Vec<usize> {
    let space = Space::new(&own.iter().map(|&mode| dimensions[mode]).collect::<Vec<_>>());
    let level = |state, mode| space.level(state, own.partition_point(|&other| other < mode));
    let index = |state| stated.iter().fold(0, |index, &m| index * dimensions[m] + level(state, m));
    (0..space.dimension()).map(index).collect()
}
