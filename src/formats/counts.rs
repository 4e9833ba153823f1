//! `counts.jsonl`: a tuning's counts, saved as they come. Each line is one JSON object.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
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
pub enum Entry {
    /// A round goes to the lab. Its shots are spent, whether or not counts come back.
    Asked { round: usize, shots: u64 },
    /// The lab played none of it.
    Refused { round: usize },
    /// `experiments` is the SHA-256 of what was played.
    Counted { round: usize, experiments: String, counts: Vec<Counts> },
}

/// The open file, which no other tuning may write meanwhile.
pub struct CountsFile {
    path: PathBuf,
    file: File,
    entries: Vec<Entry>,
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
    /// `dir` must be new or empty, or that of the same tuning.
    pub fn open(dir: &Path, header: &Header) -> Result<Self, Error> {
        let path = dir.join(FILE);
        let io = |error| Error::io(&path, error);
        let refuse =
            |why: String| Err(InputError::new("", format!("{} {why}", dir.display())).into());
        let is_free = dir.read_dir().map_or(!dir.exists(), |mut entries| entries.next().is_none());
        if !is_free && !path.is_file() {
            return refuse("is neither empty nor a tuning's; name a new or empty directory".into());
        }
        fs::create_dir_all(dir).map_err(|error| Error::io(dir, error))?;
        let mut file =
            File::options().read(true).append(true).create(true).open(&path).map_err(io)?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return refuse("is in use by another tuning; wait for it".into());
        }
        let mut text = Vec::new();
        file.read_to_end(&mut text).map_err(io)?;
        // A line without its end is one that a kill cut short.
        text.truncate(text.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1));
        let mut lines = text.split_inclusive(|&byte| byte == b'\n').enumerate();
        let saved = lines.next().map(|line| parsed::<Header>(&path, line)).transpose()?;
        let entries = lines.map(|line| parsed(&path, line)).collect::<Result<_, _>>()?;

        let mut opened = Self { path: path.clone(), file, entries };
        match saved.map(|saved| header.difference(&saved)) {
            Some(None) => opened.file.set_len(text.len() as u64).map_err(io)?,
            Some(Some(what)) if opened.counted(0).is_some() => {
                return refuse(format!(
                    "holds a tuning with {what}; run that command again to resume it, or name a new directory"
                ));
            }
            _ => {
                opened.entries.clear();
                opened.file.set_len(0).and_then(|()| opened.write(header)).map_err(io)?;
            }
        }
        Ok(opened)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// It is on the disk when this returns.
    pub fn add(&mut self, entry: Entry) -> Result<(), Error> {
        self.write(&entry).map_err(|error| Error::io(&self.path, error))?;
        self.entries.push(entry);
        Ok(())
    }

    /// The hash of a round's experiments, and their counts.
    pub fn counted(&self, wanted: usize) -> Option<(&str, &[Counts])> {
        self.entries.iter().find_map(|entry| match entry {
            Entry::Counted { round, experiments, counts } if *round == wanted => {
                Some((experiments.as_str(), counts.as_slice()))
            }
            _ => None,
        })
    }

    /// The shots of a round's tries that were neither refused nor counted.
    pub fn wasted(&self, wanted: usize) -> u64 {
        let unanswered =
            |(index, entry): (usize, &Entry)| match (entry, self.entries.get(index + 1)) {
                (Entry::Asked { round, shots }, None | Some(Entry::Asked { .. }))
                    if *round == wanted =>
                {
                    *shots
                }
                _ => 0,
            };
        self.entries.iter().enumerate().map(unanswered).fold(0, u64::saturating_add)
    }

    fn write(&mut self, value: &impl Serialize) -> io::Result<()> {
        let mut line = serde_json::to_vec(value)?;
        line.push(b'\n');
        self.file.write_all(&line)?;
        self.file.sync_data()
    }
}

fn parsed<T: for<'a> Deserialize<'a>>(
    path: &Path,
    (index, line): (usize, &[u8]),
) -> Result<T, InputError> {
    serde_json::from_slice(line).map_err(|error| {
        InputError::new(
            "",
            format!("damaged ({error}): delete it from this line on, or name a new directory"),
        )
        .with_file(Some(path.display().to_string()))
        .with_line(Some(index + 1))
    })
}
