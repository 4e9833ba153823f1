//! A complex matrix with its labels, as numpy, pandas, MATLAB, Julia and spreadsheets save one.

use num_complex::Complex64;

use crate::InputError;
use crate::formats::samples::{is_placeholder, npy};
use crate::formats::text::decode;
use crate::formats::text::number::{Complex, real, shown};
use crate::formats::text::quantity::Angle;
use crate::formats::text::shapes::Shapes;

#[derive(Clone, Debug, Default)]
pub struct Table {
    /// By row, all of one length. None where nothing was measured.
    pub entries: Vec<Vec<Option<Complex64>>>,
    pub rows: Option<Vec<String>>,
    pub columns: Option<Vec<String>>,
    /// The words of the last comment above the numbers, where `numpy.savetxt` puts its header.
    pub comment: Vec<String>,
}

pub fn read(bytes: &[u8]) -> Result<Table, InputError> {
    if bytes.starts_with(b"PK\x03\x04") {
        let message =
            "this is an NPZ or Excel file: save the matrix alone, as CSV or by `numpy.save`";
        return Err(InputError::new("", message));
    }
    if !bytes.starts_with(npy::MAGIC) {
        return of_text(&decode(bytes)?);
    }
    let rows = npy::rows(bytes, "(n, n), with each entry as one complex number");
    let row = |row: Vec<Complex64>| row.into_iter().map(|z| (!z.is_nan()).then_some(z)).collect();
    let entries = rows.map_err(|why| InputError::new("", why))?.into_iter().map(row).collect();
    Ok(Table { entries, ..Table::default() })
}

fn of_text(text: &str) -> Result<Table, InputError> {
    let is_comment = |line: &str| line.starts_with(['#', '%']) && !line.starts_with("#N/A");
    let written = (1..).zip(text.lines()).filter(|(_, line)| line.contains(char::is_alphanumeric));
    let (comments, lines): (Vec<_>, Vec<_>) =
        written.partition(|(_, line)| is_comment(line.trim_start()));
    let is_used = |&mark: &char| lines.iter().rev().take(2).any(|(_, line)| line.contains(mark));
    let separator = [';', '\t', ','].into_iter().find(is_used).unwrap_or(' ');
    let mut lines: Vec<_> =
        lines.into_iter().map(|(number, line)| (number, cells(line, separator))).collect();
    // Some programs end each line with a separator.
    while separator != ' '
        && !lines.is_empty()
        && lines.iter().all(|(_, cells)| cells.len() > 1 && cells[cells.len() - 1].is_empty())
    {
        lines.iter_mut().for_each(|(_, cells)| drop(cells.pop()));
    }

    let is_word = |cell: &String| entry(cell).is_err() && cell.contains(char::is_alphabetic);
    let has_values = |cells: &[String]| cells.iter().any(|cell| matches!(entry(cell), Ok(Some(_))));
    let first = lines.iter().position(|(_, cells)| has_values(cells)).unwrap_or(lines.len());
    let (above, mut body) = lines.split_at(first);
    // A title fills one cell.
    let is_heading =
        |cells: &&Vec<String>| cells.iter().filter(|cell| !cell.is_empty()).count() > 1;
    let mut heading = above.last().map(|(_, cells)| cells).filter(is_heading);
    if let [(_, top), rest @ ..] = body
        && heading.is_none()
    {
        let has_corner = top[0].is_empty() || is_word(&top[0]);
        let names = &top[usize::from(has_corner)..];
        if names.len() == rest.len() && are_numbered(names.iter()) {
            (heading, body) = (Some(top), rest);
        }
    }

    let width = body.first().map_or(0, |(_, cells)| cells.len());
    let starts = || body.iter().map(|(_, cells)| &cells[0]);
    let has_labels = starts().all(is_word) || (width == body.len() + 1 && are_numbered(starts()));
    let skipped = usize::from(has_labels && width > 0);
    let row = |(number, cells): &(usize, Vec<String>)| {
        let refusal = |why: String| InputError::new("", why).with_line(Some(*number));
        if cells.len() != width {
            let found = cells.len();
            return Err(refusal(format!("found {found} cells: give {width}, as in the first row")));
        }
        cells[skipped..].iter().map(|cell| entry(cell).map_err(refusal)).collect()
    };
    let start = body.first().map_or(0, |(number, _)| *number);
    let comment = comments.iter().rfind(|(number, _)| *number < start);
    Ok(Table {
        entries: body.iter().map(row).collect::<Result<_, _>>()?,
        rows: has_labels.then(|| starts().cloned().collect()),
        columns: heading.map(|names| names[names.len().saturating_sub(width - skipped)..].to_vec()),
        comment: comment.map_or_else(Vec::new, |(_, line)| {
            let words = line.split(|c: char| c.is_whitespace() || "#%,;".contains(c));
            words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
        }),
    })
}

/// A separator between quotes or brackets is part of its cell.
fn cells(line: &str, separator: char) -> Vec<String> {
    let (mut is_quoted, mut is_bracketed) = (false, false);
    let parts = line.split(|c: char| {
        is_quoted ^= c == '"';
        is_bracketed = c == '(' || (is_bracketed && c != ')');
        c == separator && !is_quoted && !is_bracketed
    });
    let parts = parts.filter(|part| separator != ' ' || !part.is_empty());
    parts.map(|part| part.trim().trim_matches(['"', '\'']).trim().to_owned()).collect()
}

/// Whether they are several whole numbers that all differ, as qubits' are.
fn are_numbered<'a>(cells: impl Iterator<Item = &'a String>) -> bool {
    let numbers: Option<Vec<u32>> = cells.map(|cell| cell.parse().ok()).collect();
    numbers.is_some_and(|all| all.len() > 1 && (1..all.len()).all(|k| !all[..k].contains(&all[k])))
}

/// `0.03+0.01j` with `j`, `i` or `im`; or `0.03∠20°`.
fn entry(cell: &str) -> Result<Option<Complex64>, String> {
    let lower = cell.to_lowercase();
    let is_nan = lower.trim_start_matches(['(', '+', '-']).starts_with("nan");
    if is_nan || is_placeholder(cell) || ["", "-", "–", "—"].contains(&cell) {
        return Ok(None);
    }
    // `(0.03,0.01)` may be a pair of either kind, and `(0.03)` a spreadsheet's negative number.
    if cell.starts_with('(') && !lower.contains(['j', 'i']) {
        return Err(format!("found {}: write one number, such as `0.03+0.01j`", shown(cell)));
    }
    let text = lower.replace(',', ".").replace("im", "i").replace("*i", "i").replace("+-", "-");
    if let Some((size, angle)) = text.split_once(['∠', '@']) {
        let angle: Angle = angle.replace('°', " deg").trim().parse()?;
        return Ok(Some(Complex64::from_polar(real(size.trim())?, angle.value())));
    }
    Complex::scalar(&text).map(|number| Some(number.0))
}
