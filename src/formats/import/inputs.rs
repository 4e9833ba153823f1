//! The files of an import, in memory, and which of a folder's are its calibration.

use std::path::{Path, PathBuf};

use super::sources;
use crate::base::error::{Error, InputError};
use crate::formats::Limits;
use crate::formats::text::{Document, read_past_limit};

/// The extensions of calibration files. YAML beside JSON is a job, a device or a runcard that the
/// JSON has replaced.
const KINDS: [&[&str]; 2] = [&["json"], &["yaml", "yml"]];

/// A file's path, which labels errors and is never opened, and its content.
type NamedFile = (String, Vec<u8>);

pub(crate) enum Input {
    /// It must be a calibration file, whatever its name.
    File(NamedFile),
    /// A folder's files, of which those that are no calibration are passed over.
    Folder(Vec<NamedFile>),
}

/// Reads the files and folders that a command line names.
pub(super) fn load(paths: &[PathBuf], limits: &Limits) -> Result<Vec<Input>, Error> {
    let read = |path: &Path| Ok((path.display().to_string(), read_past_limit(path, limits)?));
    let input = |path: &PathBuf| {
        if !path.is_dir() {
            return read(path).map(Input::File);
        }
        let entries = path.read_dir().and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
        let mut files: Vec<PathBuf> = entries.map_err(|source| Error::io(path, source))?;
        files.retain(|file| file.is_file() && KINDS.iter().any(|kind| is_of(file, kind)));
        files.iter().map(|file| read(file)).collect::<Result<_, _>>().map(Input::Folder)
    };
    paths.iter().map(input).collect()
}

pub(super) fn documents(inputs: &[Input], limits: &Limits) -> Result<Vec<Document>, InputError> {
    let parse = |(path, bytes): &NamedFile| Document::parse(bytes, Some(path), limits);
    let mut documents = Vec::new();
    for input in inputs {
        match input {
            Input::File(file) => documents.push(parse(file)?),
            Input::Folder(files) => {
                let mut files: Vec<_> = files.iter().collect();
                files.sort_by_key(|(path, _)| path);
                let before = documents.len();
                for kind in KINDS {
                    if documents.len() == before {
                        for file in files.iter().filter(|(path, _)| is_of(path.as_ref(), kind)) {
                            documents.extend(Some(parse(file)?).filter(sources::is_known));
                        }
                    }
                }
            }
        }
    }
    Ok(documents)
}

fn is_of(path: &Path, extensions: &[&str]) -> bool {
    // macOS leaves `._name.json` beside each file that it copies.
    let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    let ends = |end: &&str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(end));
    !is_hidden && extensions.iter().any(ends)
}
