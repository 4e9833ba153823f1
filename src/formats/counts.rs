//! `counts.jsonl`: a tuning's counts, saved as they come. Each line is one JSON object.

use std::fs::{self, File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::tune::Counts;
use crate::{Error, InputError};

pub const FILE: &str = "counts.jsonl";
const FORMAT: &str = "riga-counts/1";

/// The first line: all that the experiments follow from, besides the counts.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Header {
    format: String,
    /// SHA-256 hashes.
    bundles: String,
    calibration: String,
    shots: u64,
    seed: u64,
    gap_ns: Option<f64>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub enum CountsEvent {
    /// A round goes to the lab. Its shots are spent, whether or not counts come back.
    Asked { round: usize, shots: u64 },
    /// The lab played none of it.
    Refused { round: usize },
    /// `experiments` is the SHA-256 of what was played.
    Counted { round: usize, experiments: String, counts: Vec<Counts> },
}

/// Where a tuning's `counts.jsonl` is kept.
pub trait CountsStore {
    /// What errors call it.
    fn name(&self) -> String;

    fn saved(&mut self) -> Result<Vec<u8>, Error>;

    /// Cuts it to `at` bytes, and appends `line`. That is safe from a kill when this returns.
    fn write(&mut self, at: usize, line: &[u8]) -> Result<(), Error>;
}

/// The open file, which no other tuning may write meanwhile.
pub struct CountsFile {
    path: PathBuf,
    file: File,
}

/// One tuning's events so far.
pub struct CountsLog<'a> {
    pub store: &'a mut dyn CountsStore,
    /// The bytes of whole lines.
    length: usize,
    entries: Vec<CountsEvent>,
}

impl Header {
    pub fn new(
        [bundles, calibration]: [String; 2],
        shots: u64,
        seed: u64,
        gap_ns: Option<f64>,
    ) -> Self {
        Self { format: FORMAT.into(), bundles, calibration, shots, seed, gap_ns }
    }

    fn difference(&self, saved: &Self) -> Option<String> {
        let differences = [
            (self.format != saved.format, "another version of riga-plugin".to_owned()),
            (self.bundles != saved.bundles, "other bundles, or another order of them".into()),
            (self.calibration != saved.calibration, "another calibration of the lab".into()),
            (self.shots != saved.shots, format!("--shots {}", saved.shots)),
            (self.seed != saved.seed, format!("--seed {}", saved.seed)),
            (self.gap_ns != saved.gap_ns, "another --gap".into()),
        ];
        differences.into_iter().find(|(differs, _)| *differs).map(|(_, what)| what)
    }
}

impl CountsFile {
    /// `dir` must be new or empty, or that of a tuning.
    pub fn open(dir: &Path) -> Result<Self, Error> {
        let path = dir.join(FILE);
        let refuse = |why| Err(InputError::new("", format!("{} {why}", dir.display())).into());
        let is_free = dir.read_dir().map_or(!dir.exists(), |mut entries| entries.next().is_none());
        if !is_free && !path.is_file() {
            return refuse("is neither empty nor a tuning's; name a new or empty directory");
        }
        fs::create_dir_all(dir).map_err(|error| Error::io(dir, error))?;
        let file = File::options().read(true).append(true).create(true).open(&path);
        let file = file.map_err(|error| Error::io(&path, error))?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return refuse("is in use by another tuning; wait for it");
        }
        Ok(Self { path, file })
    }
}

impl CountsStore for CountsFile {
    fn name(&self) -> String {
        self.path.display().to_string()
    }

    fn saved(&mut self) -> Result<Vec<u8>, Error> {
        let mut text = Vec::new();
        self.file.read_to_end(&mut text).map_err(|error| Error::io(&self.path, error))?;
        Ok(text)
    }

    fn write(&mut self, at: usize, line: &[u8]) -> Result<(), Error> {
        let written = self.file.set_len(at as u64).and_then(|()| self.file.write_all(line));
        written.and_then(|()| self.file.sync_data()).map_err(|error| Error::io(&self.path, error))
    }
}

impl<'a> CountsLog<'a> {
    /// `store` must have no counts, or those of the same tuning.
    pub fn resume(store: &'a mut dyn CountsStore, header: &Header) -> Result<Self, Error> {
        let (text, name) = (store.saved()?, store.name());
        // A line without its end is one that a kill cut short.
        let length = text.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        let mut lines = text[..length].split_inclusive(|&byte| byte == b'\n').enumerate();
        let saved = lines.next().map(|line| parsed::<Header>(&name, line)).transpose()?;
        let entries = lines.map(|line| parsed(&name, line)).collect::<Result<_, _>>()?;

        let mut log = Self { store, length, entries };
        match saved.map(|saved| header.difference(&saved)) {
            Some(None) => {}
            Some(Some(what)) if log.counted(0).is_some() => {
                let why = format!(
                    "{name} holds a tuning with {what}; run that command again to resume it, or name a new directory"
                );
                return Err(InputError::new("", why).into());
            }
            _ => {
                (log.length, log.entries) = (0, Vec::new());
                log.write(header)?;
            }
        }
        Ok(log)
    }

    pub fn add(&mut self, entry: CountsEvent) -> Result<(), Error> {
        self.write(&entry)?;
        self.entries.push(entry);
        Ok(())
    }

    /// The hash of a round's experiments, and their counts.
    pub fn counted(&self, wanted: usize) -> Option<(&str, &[Counts])> {
        self.entries.iter().find_map(|entry| match entry {
            CountsEvent::Counted { round, experiments, counts } if *round == wanted => {
                Some((experiments.as_str(), counts.as_slice()))
            }
            _ => None,
        })
    }

    /// The shots of a round's tries that were neither refused nor counted.
    pub fn wasted(&self, wanted: usize) -> u64 {
        let unanswered =
            |(index, entry): (usize, &CountsEvent)| match (entry, self.entries.get(index + 1)) {
                (CountsEvent::Asked { round, shots }, None | Some(CountsEvent::Asked { .. }))
                    if *round == wanted =>
                {
                    *shots
                }
                _ => 0,
            };
        self.entries.iter().enumerate().map(unanswered).fold(0, u64::saturating_add)
    }

    fn write(&mut self, value: &impl Serialize) -> Result<(), Error> {
        let mut line = serde_json::to_vec(value).expect("plain numbers and text");
        line.push(b'\n');
        self.store.write(self.length, &line)?;
        self.length += line.len();
        Ok(())
    }
}

fn parsed<T: for<'a> Deserialize<'a>>(
    file: &str,
    (index, line): (usize, &[u8]),
) -> Result<T, InputError> {
    serde_json::from_slice(line).map_err(|error| {
        InputError::new(
            "",
            format!("damaged ({error}): delete it from this line on, or name a new directory"),
        )
        .with_file(Some(file.into()))
        .with_line(Some(index + 1))
    })
}
