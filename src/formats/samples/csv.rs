//! A table of numbers as text, as numpy, pandas, MATLAB and spreadsheets write it.

use std::ops::Range;

use num_complex::Complex64;

use crate::InputError;
use crate::formats::text::decode;
use crate::formats::text::number::{Complex, shown};
use crate::formats::text::shapes::Shapes;

/// What programs write for a missing value, beside a spreadsheet's errors.
const MISSING: [&str; 8] = ["na", "n/a", "n.a.", "null", "none", "#n/a", "#nv", "#n/d"];

pub struct Table {
    /// The lines above the numbers, in cells.
    pub headings: Vec<Vec<String>>,
    /// All of one length.
    pub rows: Vec<Vec<Complex64>>,
    /// What was left out, and how a line was read that could be meant in two ways.
    pub notes: Vec<String>,
}

struct Line<'a> {
    number: usize,
    text: &'a str,
    cells: Vec<&'a str>,
}

/// `expected` is the number of samples that the job plays.
pub fn read(bytes: &[u8], expected: usize) -> Result<Table, InputError> {
    let text = decode(bytes)?;
    let separator = separator(&text);
    let line = |(number, text)| Line::new(number, text, separator);
    let mut lines: Vec<_> = (1..).zip(text.lines()).map(line).collect();
    let first = lines.iter().position(Line::is_row).unwrap_or(lines.len());
    let end = lines.iter().rposition(Line::is_written_row).map_or(first, |last| last + 1);
    let mut notes = without_text_columns(&mut lines, first..end.max(first));
    let (above, mut body) = (&lines[..first], &lines[first..end.max(first)]);
    let mut headings: Vec<_> = above.iter().filter(|line| line.has_words()).collect();

    let (is_heading, note) = numbered_heading(body, expected);
    notes.extend(note);
    if is_heading {
        headings.push(&body[0]);
        body = &body[1..];
    }
    let rows = rows(body, expected)?;
    // A row without values just under the heading may be the first sample, if one is lacking.
    let width = rows.first().map_or(0, Vec::len);
    let mut under = above.iter().rev().take_while(|line| !line.has_words());
    let gap = under.find(|line| line.is_empty() && (!line.is_blank() || width == 1));
    if let Some(line) = gap.filter(|_| !headings.is_empty() && (1..expected).contains(&rows.len()))
    {
        return Err(line.missing());
    }
    let names = |line: &&Line| {
        let name = |cell: &&str| cell.trim_start_matches(['#', '%', ' ']).to_owned();
        let skipped = usize::from(separator == ' ' && ["#", "%"].contains(&line.cells[0]));
        line.cells[skipped + margin(body).min(line.margin())..].iter().map(name).collect()
    };
    Ok(Table { headings: headings.iter().map(names).collect(), rows, notes })
}

/// With a semicolon or a tab between the columns, a comma is a decimal one.
fn separator(text: &str) -> char {
    let is_of_numbers = |line: &str| {
        line.split(is_decoration).find(|cell| !cell.is_empty()).is_some_and(is_numeric)
    };
    let has_numbers = text.lines().any(is_of_numbers);
    let rows = || text.lines().filter(|line| !has_numbers || is_of_numbers(line));
    let marked = |mark: &char| rows().any(|line| line.trim().contains(*mark));
    [';', '\t', ','].into_iter().find(marked).unwrap_or(' ')
}

fn is_decoration(c: char) -> bool {
    c.is_whitespace() || "\"',;".contains(c)
}

fn is_numeric(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['+', '-', '−', '–', '(', '.', ' ']);
    digits.starts_with(char::is_numeric) || cell.parse::<f64>().is_ok()
}

/// The empty columns to the left of a table.
fn margin(body: &[Line]) -> usize {
    body.iter().filter(|line| line.is_written_row()).map(Line::margin).min().unwrap_or(0)
}

/// Empties each last column that has remarks under a heading, and no number in any of the `body`.
fn without_text_columns(lines: &mut [Line], body: Range<usize>) -> Vec<String> {
    let mut notes = Vec::new();
    let heading = lines[..body.start].iter().rposition(|line| line.has_words());
    let width = heading.map_or(0, |heading| lines[heading].cells.len());
    for place in (1..width).rev() {
        let rows = || lines[body.clone()].iter().filter(|line| line.is_written_row());
        let cells = || rows().filter_map(|line| line.cells.get(place)).filter(|c| !c.is_empty());
        if cells().any(|cell| is_numeric(cell) || is_placeholder(cell)) {
            break;
        }
        if cells().next().is_some() {
            notes.push(format!("column {}, of text, was left out", place + 1));
            lines.iter_mut().for_each(|line| line.cells.truncate(place));
        }
    }
    notes
}

/// Whether it stands for a value that is not there, as `#DIV/0!` does.
pub fn is_placeholder(cell: &str) -> bool {
    let is_error = cell.starts_with('#') && cell.ends_with(['!', '?']);
    (is_error && !cell.contains(|c: char| c.is_lowercase() || c == ' '))
        || MISSING.contains(&cell.to_lowercase().as_str())
}

fn rows(body: &[Line], expected: usize) -> Result<Vec<Vec<Complex64>>, InputError> {
    let (margin, mut rows) = (margin(body), Vec::<Vec<Complex64>>::new());
    // Some programs end each row twice.
    let is_spaced = body.iter().skip(1).step_by(2).all(Line::is_blank) && body.len() > 3;
    let is_whole =
        is_spaced || body.iter().filter(|line| line.is_written_row()).count() == expected;
    for line in body.iter().filter(|line| !line.is_comment()) {
        // In a single column, an empty cell is an empty line.
        if line.is_blank() && (is_whole || rows.first().is_none_or(|row| row.len() > 1)) {
            continue;
        }
        let last = line.cells.iter().rposition(|cell| !cell.is_empty());
        let last = last.filter(|_| line.has_words()).ok_or_else(|| line.missing())?;
        let row = line.cells[margin.min(last)..=last].iter().copied().map(number);
        let row: Vec<_> = row.collect::<Result<_, _>>().map_err(|why| line.refusal(why))?;
        if let Some(wanted) = rows.first().map(Vec::len).filter(|&wanted| wanted != row.len()) {
            let found = shown(line.text);
            return Err(
                line.refusal(format!("found {found}: give {wanted} values, as in the first row"))
            );
        }
        rows.push(row);
    }
    Ok(rows)
}

fn number(cell: &str) -> Result<Complex64, String> {
    if cell.is_empty() {
        return Err("a cell is empty: fill it, with 0 for silence".into());
    }
    // numpy puts complex numbers in brackets, and a spreadsheet negative ones.
    if cell.starts_with('(') && !cell.contains(['j', 'i']) {
        return Err(format!("found {}: write it without brackets, with its sign", shown(cell)));
    }
    Complex::scalar(&cell.replace(',', ".")).map(|number| number.0)
}

/// Whether the first line is `0,1`, as pandas heads columns without names, and a note if it may be.
/// pandas writes each sample with a decimal point or an exponent.
fn numbered_heading(body: &[Line], expected: usize) -> (bool, Option<String>) {
    let [first, rest @ ..] = body else { return (false, None) };
    let names = first.cells.strip_prefix(&[""]).unwrap_or(&first.cells);
    if !names.iter().zip(0..).all(|(name, place)| *name == place.to_string()) {
        return (false, None);
    }
    let has_index = names.len() < first.cells.len();
    let rest: Vec<_> = rest.iter().filter(|line| line.is_written_row()).collect();
    if has_index || rest.is_empty() {
        return (has_index && rest.iter().all(|line| line.margin() == 0), None);
    }
    let cells = || rest.iter().flat_map(|line| &line.cells);
    let are_floats = cells().all(|cell| cell.contains(['.', ',', 'e', 'E']));
    let overflows = rest.len() == expected
        && rest[expected - 1].cells.iter().any(|&cell| number(cell).is_ok_and(|z| z.norm() > 1e-9));
    // A first sample of 0 is common, and one of 0,1 is not.
    let is_heading = match names.len() {
        1 => are_floats && (overflows || cells().any(|cell| *cell == "0.0")),
        _ => are_floats || (overflows && rest[0].cells != first.cells),
    };
    let (line, text) = (first.number, shown(first.text));
    let note = match is_heading {
        true => {
            format!("line {line}, {text}, was read as a heading: give a sample a decimal point")
        }
        false => format!("line {line}, {text}, was read as a sample: delete it if it is a heading"),
    };
    (is_heading, (is_heading || are_floats || names.len() > 1).then_some(note))
}

impl<'a> Line<'a> {
    fn new(number: usize, text: &'a str, separator: char) -> Self {
        let cell = |cell: &'a str| cell.trim().trim_matches(['"', '\'']).trim();
        let cells = match separator {
            ' ' => text.split_whitespace().map(cell).collect(),
            _ => text.split(separator).map(cell).collect(),
        };
        Self { number, text: text.trim(), cells }
    }

    fn is_blank(&self) -> bool {
        self.text.is_empty() && self.cells.len() <= 1
    }

    fn is_empty(&self) -> bool {
        self.cells.iter().all(|cell| cell.is_empty())
    }

    fn margin(&self) -> usize {
        self.cells.iter().take_while(|cell| cell.is_empty()).count()
    }

    fn has_placeholder(&self) -> bool {
        self.cells.iter().any(|cell| is_placeholder(cell))
    }

    fn is_comment(&self) -> bool {
        let is_marked = self.text.starts_with(['#', '%']);
        is_marked && (self.text[1..].starts_with(' ') || !self.has_placeholder())
    }

    /// Whether it is meant as a sample, with or without its values.
    fn is_row(&self) -> bool {
        let is_dash = |cell: &&str| ["-", "--", "–", "—", "?"].contains(cell);
        let is_dashes = !self.cells.is_empty() && self.cells.iter().all(is_dash);
        // A title may hold a number, but does not start with one.
        let mut filled = self.cells.iter().filter(|cell| !cell.is_empty());
        let has_numbers = filled.clone().next().is_some_and(|cell| is_numeric(cell))
            || filled.next_back().is_some_and(|cell| cell.contains('.') && number(cell).is_ok());
        !self.is_comment() && (has_numbers || is_dashes || self.has_placeholder())
    }

    /// Whether anything but a comment is written on it.
    fn is_written_row(&self) -> bool {
        self.has_words() && !self.is_comment()
    }

    fn has_words(&self) -> bool {
        self.text.contains(char::is_alphanumeric)
    }

    fn missing(&self) -> InputError {
        self.refusal("this row has no values: give its sample, with 0 for silence, or delete it")
    }

    fn refusal(&self, message: impl Into<String>) -> InputError {
        InputError::new("", message).with_line(Some(self.number))
    }
}
