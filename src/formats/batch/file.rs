//! A batch file: a device, and gates that each stand for a job on every one of their targets.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::json;

use super::part::Chip;
use super::targets::Targets;
use super::{Batch, BatchEntry};
use crate::formats::device_file;
use crate::formats::text::number::shown;
use crate::formats::text::{Content, Document, Node, suggest};
use crate::{Control, Device, Error, InputError, Job, Limits};

pub const FORMAT: &str = "riga-batch/1";
/// The keys of a job that a gate may set, and that the file may set for all its gates.
pub const JOB_KEYS: [&str; 6] = ["duration", "model", "goal", "robust", "pulse", "verify"];

/// One job before it is read: which gate it comes from, and on which modes.
struct Request {
    gate: usize,
    name: String,
    modes: Vec<String>,
    is_listed: bool,
}

impl Batch {
    /// Reads a batch file, in YAML or JSON, and the device file that it names.
    ///
    /// # Errors
    ///
    /// For a mistake in the file. A job that the device cannot do spoils only its own outcome.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path.as_ref(), None, &Limits::default(), &Control::default())
    }

    /// With a `device`, the file's own is not read.
    pub(crate) fn load_with(
        path: &Path,
        device: Option<Device>,
        limits: &Limits,
        control: &Control,
    ) -> Result<Self, Error> {
        Self::from_file(Document::load(path, limits)?, path, device, limits, control)
    }

    /// The batch in `source`, which was read from `path`.
    pub(crate) fn from_file(
        source: Document,
        path: &Path,
        device: Option<Device>,
        limits: &Limits,
        control: &Control,
    ) -> Result<Self, Error> {
        gates(&source.root).map_err(|error| source.locate(error))?;
        let device = device.map_or_else(|| device_file(&source, path, limits), |d| Ok(Some(d)))?;
        Self::from_document(source, device, limits, control)
    }

    /// Never opens a file.
    pub(crate) fn from_document(
        source: Document,
        device: Option<Device>,
        limits: &Limits,
        control: &Control,
    ) -> Result<Self, Error> {
        let gates = gates(&source.root).map_err(|error| source.locate(error))?;
        let device = device.map_or_else(|| inline_device(&source), Ok)?;
        let requests = requests(gates, &device).map_err(|error| source.locate(error))?;
        let chip = Chip::new(&device);

        let entry = |Request { gate, name, modes, .. }| {
            let root = job_tree(&source.root, &gates[gate], &modes);
            let in_gate =
                |error| if is_of_gate(&error, &gates[gate]) { within(gate, error) } else { error };
            let on = |device| {
                let document = Document { file: source.file.clone(), root: root.clone() };
                BatchEntry::new(
                    name.clone(),
                    Job::from_document(document, Some(device))?,
                    limits,
                    control,
                )
            };
            // Only the whole device gives a mistake its line and its advice.
            match on(chip.around(&root)) {
                Ok(entry) if entry.job.is_ok() => Ok(entry),
                _ => match on(device.clone()) {
                    Ok(entry) => Ok(BatchEntry { job: entry.job.map_err(in_gate), ..entry }),
                    Err(Error::Input(error)) => Err(in_gate(error).into()),
                    Err(other) => Err(other),
                },
            }
        };
        let entries = requests.into_iter().map(entry).collect::<Result<_, _>>()?;
        Ok(Self { entries, device: Some(device) })
    }
}

fn gates(root: &Node) -> Result<&[Node], InputError> {
    let format = root.get("format").and_then(Node::text).unwrap_or(FORMAT);
    if !format.trim().eq_ignore_ascii_case(FORMAT) {
        let message = format!("found {}: give a batch file, of `{FORMAT}`", shown(format));
        return Err(InputError::new("format", message));
    }
    require_keys(root, &["format", "device", "gates"])?;
    let gates = root.get("gates").and_then(Node::items).filter(|gates| !gates.is_empty());
    gates.ok_or_else(|| {
        InputError::new("gates", "list them, each as `{name: sx, qubits: all, duration: 20 ns}`")
    })
}

/// Refuses all but a map with these keys and a job's.
fn require_keys(node: &Node, own: &[&str]) -> Result<(), InputError> {
    let entries =
        node.entries().ok_or_else(|| InputError::new("", "write a map of `key: value` pairs"))?;
    let known = || own.iter().chain(&JOB_KEYS).copied();
    match entries.keys().find(|key| !known().any(|known| known == *key)) {
        Some(key) => {
            let message = format!("unknown key {}: {}", shown(key), suggest(key, known()));
            Err(InputError::new(key, message))
        }
        None => Ok(()),
    }
}

fn inline_device(source: &Document) -> Result<Device, Error> {
    let message = match source.root.get("device") {
        Some(inline) if inline.text().is_none() => {
            return Device::from_document(Document {
                file: source.file.clone(),
                root: inline.clone(),
            });
        }
        Some(_) => "a path is not opened here: give the device inline",
        None => "missing: give the path of a device file, the device inline, or --device",
    };
    Err(source.locate(InputError::new("device", message)).into())
}

/// A target that is listed by name takes the place of the same one under `all` or `coupled`.
fn requests(gates: &[Node], device: &Device) -> Result<Vec<Request>, InputError> {
    let mut by_folder = IndexMap::<String, Request>::new();
    for (gate, item) in gates.iter().enumerate() {
        let read = require_keys(item, &["name", "qubits", "pairs", "gate"])
            .and_then(|()| Ok((label(item)?, Targets::of(item, device)?)));
        let (label, targets) = read.map_err(|error| within(gate, error))?;
        for modes in targets.groups {
            let name = folder_name(label, &modes);
            let request = Request { gate, name, modes, is_listed: targets.are_listed };
            match by_folder.get(&request.name.to_lowercase()) {
                Some(other)
                    if other.modes != request.modes || other.is_listed == request.is_listed =>
                {
                    let message = format!(
                        "`{}` would also be the folder of a job of gates[{}]: give it another `name`",
                        request.name, other.gate
                    );
                    return Err(within(gate, InputError::new("name", message)));
                }
                Some(other) if other.is_listed => {}
                _ => drop(by_folder.insert(request.name.to_lowercase(), request)),
            }
        }
    }
    Ok(by_folder.into_values().collect())
}

fn label(item: &Node) -> Result<&str, InputError> {
    let name = item.get("name").and_then(Node::text).map(str::trim);
    name.filter(|name| !name.is_empty())
        .ok_or_else(|| InputError::new("name", "missing: add a gate's name, such as `sx`"))
}

/// One folder's name on every system, whatever the names in it.
fn folder_name(label: &str, modes: &[String]) -> String {
    let name = modes.iter().fold(label.to_owned(), |name, mode| format!("{name}_{mode}"));
    name.replace(|c: char| !c.is_alphanumeric() && c != '-', "_")
}

/// The job of `item` on `modes`. Its nodes keep their lines in the batch file.
fn job_tree(root: &Node, item: &Node, modes: &[String]) -> Node {
    let inherited = |key: &str| Some((key.to_owned(), item.get(key).or(root.get(key))?.clone()));
    let mut job: IndexMap<_, _> = JOB_KEYS.into_iter().filter_map(inherited).collect();

    let mut gate = item.get("gate").cloned().unwrap_or_default();
    if gate.is_null() {
        gate = Node { line: item.line, content: Content::Map(Arc::default()) };
    }
    if let Content::Map(keys) = &mut gate.content {
        let keys = Arc::make_mut(keys);
        if !["name", "matrix", "from"].iter().any(|key| keys.contains_key(*key)) {
            keys.extend(item.get("name").map(|name| ("name".to_owned(), name.clone())));
        }
        if !modes.is_empty() {
            keys.insert("modes".into(), Node::from(&json!(modes)));
        }
    }
    job.insert("gate".into(), gate);
    Node { line: item.line, content: Content::Map(Arc::new(job)) }
}

/// Whether a job's error lies in the gate's own keys, and not in the device or the file's defaults.
fn is_of_gate(error: &InputError, item: &Node) -> bool {
    let key = error.field.split(['.', '[']).next().unwrap_or_default();
    key == "gate" || item.get(key).is_some()
}

fn within(gate: usize, error: InputError) -> InputError {
    let field = format!("gates[{gate}].{}", error.field).trim_end_matches('.').to_owned();
    error.with_field(field)
}
