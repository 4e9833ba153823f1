//! Samples as text: a row for each, as numpy, pandas, MATLAB and spreadsheets write them.

use num_complex::Complex64;

use crate::InputError;
use crate::formats::text::decode;
use crate::formats::text::number::{Complex, shown};
use crate::formats::text::shapes::Shapes;

/// How far a column of times may stray from even steps, as a share of a step.
const UNEVEN: f64 = 0.05;

/// The columns are one value, or I and Q, perhaps after times, which must suit `rate` in GS/s.
pub fn read(bytes: &[u8], rate: f64) -> Result<Vec<Complex64>, InputError> {
    let text = decode(bytes)?;
    let lines = (1..).zip(text.lines()).filter(|(_, line)| line.contains(char::is_alphanumeric));
    let (mut names, mut rows) = (Vec::new(), Vec::<Vec<Complex64>>::new());
    // With a semicolon or a tab between the columns, a comma is a decimal one.
    let is_data = |line: &&str| !line.trim_start().starts_with(['#', '%']);
    let marked = |mark: &char| text.lines().filter(is_data).any(|line| line.trim().contains(*mark));
    let separator = [';', '\t', ','].into_iter().find(marked).unwrap_or(' ');
    for (line, written) in lines {
        let at = |message: String| InputError::new("", message).with_line(Some(line));
        let written = written.trim().trim_end_matches(separator);
        let cells = written.split(separator).map(|cell| cell.trim().trim_matches(['"', '\'']));
        let cells: Vec<_> = cells.filter(|cell| separator != ' ' || !cell.is_empty()).collect();
        // A spreadsheet's `#DIV/0!` beside a number is a row, and no comment.
        let is_comment = !is_data(&written) && (written.starts_with("# ") || is_heading(&cells));
        if is_comment || (rows.is_empty() && is_heading(&cells)) {
            if rows.is_empty() {
                let name = |cell: &&str| cell.trim_start_matches(['#', '%', ' ']).to_lowercase();
                names = cells.iter().map(name).filter(|name| !name.is_empty()).collect();
            }
            continue;
        }
        let row: Vec<_> =
            cells.iter().copied().map(number).collect::<Result<_, _>>().map_err(at)?;
        if rows.first().is_some_and(|first| first.len() != row.len()) {
            let (found, wanted) = (shown(written), rows[0].len());
            return Err(at(format!("found {found}: give {wanted} values, as in the first row")));
        }
        rows.push(row);
    }
    // pandas gives its index no name.
    let width = rows.first().map_or(0, Vec::len);
    if width == 1 && names.len() == 2 && is_q(&names[1]) {
        return Err(InputError::new(
            "",
            "the column of Q is empty: fill it, or remove its heading",
        ));
    }
    names = if names.len() > width { Vec::new() } else { names };
    names.splice(..0, vec![String::new(); width - names.len()]);
    while rows.first().is_some_and(|row| row.len() > 1)
        && starts_with_times(&names[0], &rows, rate)?
    {
        names.remove(0);
        for row in &mut rows {
            row.remove(0);
        }
    }
    if names.first().is_some_and(|name| is_q(name)) {
        rows.iter_mut().for_each(|row| row.reverse());
    }
    super::of_rows(rows).map_err(|why| InputError::new("", why))
}

fn number(cell: &str) -> Result<Complex64, String> {
    // numpy puts complex numbers in brackets, and a spreadsheet negative ones.
    if cell.starts_with('(') && !cell.contains(['j', 'i']) {
        return Err(format!("found {}: write it without brackets, with its sign", shown(cell)));
    }
    Complex::scalar(&cell.replace(',', ".")).map(|number| number.0)
}

/// Words alone, or the numbers that pandas gives to columns without names.
fn is_heading(cells: &[&str]) -> bool {
    let is_word = |cell: &&str| {
        !cell.starts_with(|c: char| c.is_numeric() || "+-−(.".contains(c))
            && cell.parse::<f64>().is_err()
    };
    matches!(cells, ["", "0"] | ["", "0", "1"]) || cells.iter().all(is_word)
}

fn is_q(name: &str) -> bool {
    ["q", "im", "imag"].contains(&first_word(name))
}

fn first_word(name: &str) -> &str {
    name.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default()
}

/// Whether the first column counts the samples, or is their times in s, ms, µs or ns.
fn starts_with_times(name: &str, rows: &[Vec<Complex64>], rate: f64) -> Result<bool, InputError> {
    let (first, last) = (rows[0][0].re, rows[rows.len() - 1][0].re);
    let step = (last - first) / (rows.len() - 1) as f64;
    let in_step = |(k, row): (usize, &Vec<Complex64>)| {
        (row[0].re - first - k as f64 * step).abs() < UNEVEN * step
    };
    let is_even = rows.iter().enumerate().all(in_step);
    let is_named = ["t", "time"].contains(&first_word(name));
    // A ramp of samples stays within full scale, and rises by more than a millionth of it.
    let is_no_ramp = rows.len() > 2 && (last > 1.0 || step < 1e-6 || rows[0].len() > 2);
    if !(is_named || (is_even && is_no_ramp)) {
        return Ok(false);
    }
    let periods = [1e-9, 1e-6, 1e-3, 1.0].map(|unit| unit / rate);
    let fits = |period: &f64| ((step / period - 1.0) * rows.len() as f64).abs() < 0.5;
    if is_even && (periods.iter().any(fits) || (step == 1.0 && !is_named)) {
        return Ok(true);
    }
    let message = format!(
        "the first column is of times that do not suit the AWG's {rate} GS/s: give a row every {:.6} ns",
        rate.recip()
    );
    Err(InputError::new("", message))
}
