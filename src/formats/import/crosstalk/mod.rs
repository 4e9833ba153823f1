//! The drives that a measured crosstalk matrix gives the microwave lines.

mod table;

use std::path::Path;

use num_complex::Complex64;
use serde_json::{Value, json};

use super::calibration::{channel_name, mode_name};
use super::figure::DIGITS;
use crate::formats::Limits;
use crate::formats::text::number::{rounded, shown};
use crate::formats::text::quantity::Frequency;
use crate::formats::text::{listed, read_past_limit, suggest};
use crate::{Error, InputError};
use table::Table;

/// Entry (i, j) is what qubit i gets of the line of qubit j, in any unit.
#[derive(Clone, Debug)]
pub(crate) struct Crosstalk {
    file: String,
    table: Table,
}

/// The device's lines: each one's qubit, and its Rabi frequency there.
type Lines<'a> = [(&'a str, f64)];

impl Crosstalk {
    pub fn load(path: &Path, limits: &Limits) -> Result<Self, Error> {
        Ok(Self::parse(&read_past_limit(path, limits)?, &path.display().to_string(), limits)?)
    }

    /// `file` only labels messages.
    pub fn parse(bytes: &[u8], file: &str, limits: &Limits) -> Result<Self, InputError> {
        let table = limits.admit_file(bytes.len() as u64).and_then(|()| table::read(bytes));
        let table = table.map_err(|error| error.with_file(Some(file.into())))?;
        Ok(Self { file: file.into(), table })
    }

    /// The `drives` of each line. `all` are the files' qubits, those left out included.
    pub(super) fn drives(
        &self,
        lines: &Lines,
        all: &[String],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Value>, InputError> {
        let mut doubts = Vec::new();
        let drives = self.matched(lines, all, &mut doubts).and_then(|[rows, columns]| {
            let of_line = |line| self.of_line(line, lines, [&rows, &columns], &mut doubts);
            lines.iter().map(of_line).collect()
        });
        doubts.sort_by_key(|(doubt, _)| *doubt);
        for same in doubts.chunk_by(|a, b| a.0 == b.0) {
            let subjects = listed(same.iter().map(|(_, subject)| subject.as_str()));
            warnings.push(format!("the crosstalk matrix {}: {subjects}", same[0].0));
        }
        drives.map_err(|why| InputError::new("", why).with_file(Some(self.file.clone())))
    }

    /// The qubit of each row, and of each column.
    fn matched(
        &self,
        lines: &Lines,
        all: &[String],
        doubts: &mut Doubts,
    ) -> Result<[Vec<String>; 2], String> {
        let Table { entries, rows, columns, comment } = &self.table;
        let (height, width) = (entries.len(), entries.first().map_or(0, Vec::len));
        let named = |labels: &Vec<String>| qubits(labels, all);
        let from_comment = named(comment).ok().flatten().filter(|names| names.len() == width);
        let rows = rows.as_ref().map(named).transpose();
        let columns = columns.as_ref().map(named).transpose();
        if let (Ok(Some(Some(rows))), Ok(Some(Some(columns)))) = (&rows, &columns)
            && columns.len() == width
        {
            return Ok([rows.clone(), columns.clone()]);
        }
        if height != width || height == 0 {
            return Err(format!(
                "found {height} rows of {width} numbers: give a row for each qubit and a column \
                 for each line, with each entry as one number, such as `0.03+0.01j`"
            ));
        }
        let chosen: Vec<_> = lines.iter().map(|line| line.0.to_owned()).collect();
        let names = match rows?.flatten().or(columns?.flatten()).or(from_comment) {
            Some(names) if names.len() == width => names,
            Some(names) => {
                return Err(format!("found {} headings over {width} columns", names.len()));
            }
            None => {
                let names = [&chosen[..], all].into_iter().find(|names| names.len() == width);
                let names = names.ok_or_else(|| {
                    format!(
                        "the matrix has {width} rows, and the device has {} driven qubits: head \
                         its rows and columns with their qubits' names",
                        chosen.len()
                    )
                })?;
                if names.iter().zip(0..).any(|(name, k)| *name != format!("q{k}")) {
                    let doubt = "names no qubits, and is taken to be in this order";
                    doubts.extend(names.iter().map(|name| (doubt, name.clone())));
                }
                names.to_vec()
            }
        };
        Ok([names.clone(), names])
    }

    fn of_line(
        &self,
        &(own, strength): &(&str, f64),
        lines: &Lines,
        [rows, columns]: [&[String]; 2],
        doubts: &mut Doubts,
    ) -> Result<Value, String> {
        let line = channel_name('d', own);
        let mut doubt = |text| doubts.push((text, line.clone()));
        let Some(column) = columns.iter().position(|name| name == own) else {
            doubt("lacks lines, which get no crosstalk");
            return Ok(json!([drive(own, strength.into())]));
        };
        let entry = |qubit: &str| {
            rows.iter().position(|name| name == qubit).and_then(|r| self.table.entries[r][column])
        };
        let others = lines.iter().map(|line| line.0).filter(|&qubit| qubit != own);
        let sizes = || others.clone().filter_map(entry).map(Complex64::norm);
        let diagonal = entry(own).filter(|&value| value != Complex64::ZERO);
        if sizes().chain(diagonal.map(Complex64::norm)).any(f64::is_infinite)
            || (diagonal.is_none() && sizes().any(|size| size >= 1.0))
        {
            return Err(format!(
                "the column of `{line}` is not one of amplitudes with `{own}`'s own among them: \
                 write 1 on the diagonal, and convert x dB to 10^(x/20)"
            ));
        }
        if diagonal.is_none() {
            doubt("has no diagonal entry, so 1 is assumed, for");
        }
        let diagonal = diagonal.unwrap_or(Complex64::ONE);
        if diagonal.arg().abs() > 1e-6 {
            doubt("has a phase on its diagonal, which turns the line's own drive, for");
        }
        if sizes().any(|size| size > diagonal.norm()) {
            doubt("has a line drive another qubit more than its own, so check its order, for");
        }
        if others.clone().any(|qubit| entry(qubit).is_none()) {
            doubt("lacks entries, which count as 0, for");
        }
        let reached = others.filter_map(|qubit| Some((qubit, entry(qubit)?)));
        let reached = reached.filter(|(_, value)| *value != Complex64::ZERO);
        let scaled = |(qubit, value)| drive(qubit, value * (strength / diagonal.norm()));
        Ok([(own, diagonal)].into_iter().chain(reached).map(scaled).collect())
    }
}

/// What to check, and the line or the qubit that it concerns.
type Doubts = Vec<(&'static str, String)>;

/// A real entry needs no `phase`, which earlier releases lack.
fn drive(mode: &str, rabi: Complex64) -> Value {
    let is_real = rabi.im.abs() <= 1e-9 * rabi.re.abs();
    let strength = Frequency::rounded(if is_real { rabi.re } else { rabi.norm() }, DIGITS);
    let phase = (!is_real).then(|| format!("{} deg", rounded(rabi.arg().to_degrees(), DIGITS)));
    json!({"mode": mode, "strength": strength, "phase": phase})
}

/// The qubits that the labels name. None where they only count from 0, as pandas' own do.
fn qubits(labels: &[String], all: &[String]) -> Result<Option<Vec<String>>, String> {
    let names: Result<Vec<_>, _> = labels.iter().map(|label| qubit(label, all)).collect();
    if names.is_err() && labels.iter().zip(0..).all(|(label, k)| *label == k.to_string()) {
        return Ok(None);
    }
    let names = names?;
    match (1..names.len()).find(|&k| names[..k].contains(&names[k])) {
        Some(k) => Err(format!(
            "two rows or two columns are those of `{}`: give each entry as one number, such as \
             `0.03+0.01j`",
            names[k]
        )),
        None => Ok(Some(names)),
    }
}

/// `q3` for `Q3`, `3`, `d3`, `q3.xy` or `line 3`.
fn qubit(label: &str, all: &[String]) -> Result<String, String> {
    let find = |word: &str| {
        let is_like = |name: &&String| {
            [name, &channel_name('d', name)].iter().any(|own| own.eq_ignore_ascii_case(word))
        };
        all.iter().find(|name| **name == mode_name(word)).or_else(|| all.iter().find(is_like))
    };
    let mut words = label.split(|c: char| !c.is_alphanumeric());
    let number = label.trim_start_matches(char::is_alphabetic);
    let found = find(label).or_else(|| words.find_map(find)).or_else(|| find(number));
    found.cloned().ok_or_else(|| {
        let remedy = suggest(label, all.iter().map(String::as_str));
        format!("there is no qubit or line {}: {remedy}", shown(label))
    })
}
