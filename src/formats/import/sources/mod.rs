//! A reader for each lab's software. A new one is a file with a [`Source`], named in [`SOURCES`].

mod field;
mod ibm;
mod laboneq;
mod qibolab;
mod quam;
mod quantify;
mod quantum_machines;

use field::Field;
pub(super) use quantum_machines::OPX_VOLTS;

use super::Options;
use super::calibration::Calibration;
use crate::base::error::InputError;
use crate::formats::Limits;
use crate::formats::text::Document;

const SOURCES: &[Source] = &[
    ibm::SOURCE,
    qibolab::PLATFORM,
    qibolab::RUNCARD,
    quam::SOURCE,
    quantify::SOURCE,
    laboneq::SOURCE,
];

struct Source {
    name: &'static str,
    /// Its files, as the user knows them.
    wanted: &'static str,
    /// For each of its files, whether a document is that one.
    files: &'static [fn(&Field) -> bool],
    /// Takes the roots in the order of `files`. That of a file which was not given holds nothing.
    read: fn(&[Field], &Options, &Limits) -> Result<Calibration, InputError>,
}

/// Such as "IBM, Qibolab or QuAM".
pub(crate) fn source_names() -> String {
    alternatives(SOURCES.iter().map(|source| source.name), " or ")
}

fn alternatives<'a>(words: impl Iterator<Item = &'a str>, last: &str) -> String {
    let words: Vec<&str> = words.collect();
    let (others, end) = words.split_at(words.len() - 1);
    format!("{}{last}{}", others.join(", "), end[0])
}

pub(super) fn is_known(document: &Document) -> bool {
    recognise(document).is_some()
}

/// The document's source, and which of its files it is.
fn recognise(document: &Document) -> Option<(&'static Source, usize)> {
    let root = Field::root(document);
    SOURCES.iter().find_map(|source| Some((source, source.files.iter().position(|is| is(&root))?)))
}

/// What one device's files hold, and the name of their source.
pub(super) fn read(
    documents: &[Document],
    options: &Options,
    limits: &Limits,
) -> Result<(&'static str, Calibration), InputError> {
    let wanted = alternatives(SOURCES.iter().map(|source| source.wanted), ", or ");
    let mut files: Vec<(&Source, usize, &Document)> = Vec::new();
    for document in documents {
        let refuse =
            |message: String| InputError::new("", message).with_file(document.file.clone());
        let (source, role) = recognise(document)
            .ok_or_else(|| refuse(format!("no known calibration file: give {wanted}")))?;
        if let Some((.., other)) = files.iter().find(|f| f.0.name != source.name || f.1 == role) {
            let other = other.file.as_deref().unwrap_or("the file before it");
            return Err(refuse(format!("cannot go with {other}: import one device at a time")));
        }
        files.push((source, role, document));
    }
    let Some(&(source, ..)) = files.first() else {
        return Err(InputError::new("", format!("no calibration file found: give {wanted}")));
    };
    let mut roots = vec![Field::absent(); source.files.len()];
    for (_, role, document) in files {
        roots[role] = Field::root(document);
    }
    Ok((source.name, (source.read)(&roots, options, limits)?))
}
