//! Which of a table's columns are the samples.

use num_complex::Complex64;

use super::csv::Table;
use crate::formats::text::number::shown;
use crate::signal::Samples;

/// How far times may stray from even steps, as a share of a step.
const UNEVEN: f64 = 0.05;
/// How far they may stray from the AWG's, in samples, where they are rounded.
const ROUNDED: f64 = 0.5;
/// The words for each unit of time, and the units in a nanosecond.
const TIME_UNITS: [(&[&str], f64); 5] = [
    (&["s", "sec", "seconds"], 1e-9),
    (&["ms"], 1e-6),
    (&["us", "µs", "μs"], 1e-3),
    (&["ns"], 1.0),
    (&["ps"], 1e3),
];

/// What a heading says that its column holds.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Time,
    I,
    Q,
    Modulus,
    Phase,
}

struct Column {
    /// As a message names it.
    label: String,
    words: Vec<String>,
    values: Vec<Complex64>,
}

/// The samples, for an AWG of `rate` in GS/s, and what was taken where there was a choice.
pub fn samples(table: &Table, rate: f64) -> Result<(Samples, Option<String>), String> {
    let (mut columns, mut choices) = (columns(table)?, Vec::new());
    let is_on_its_side = |columns: &[Column]| {
        columns.len() > 2 && table.rows.len() <= 2 && columns.iter().all(|c| c.role().is_none())
    };
    let mut left_out = without_axes(&mut columns, rate)?;
    if is_on_its_side(&columns) {
        let row = |k: usize| Column {
            label: format!("row {}", k + 1),
            words: Vec::new(),
            values: columns.iter().map(|column| column.values[k]).collect(),
        };
        columns = (0..table.rows.len()).map(row).collect();
        left_out.extend(without_axes(&mut columns, rate)?);
    }
    let count = |role| columns.iter().filter(|column| column.role() == Some(role)).count();
    if count(Role::I) == 1 && count(Role::Q) == 1 {
        let is_other = |column: &mut Column| !matches!(column.role(), Some(Role::I | Role::Q));
        left_out.extend(columns.extract_if(.., is_other).map(|column| column.label));
    }
    let (samples, taken) = match &columns[..] {
        [] => return Ok((Vec::new(), None)),
        [only] => single(only)?,
        [first, second] => pair(first, second)?,
        _ => {
            return Err(format!(
                "there are {} columns: give one, or head two of them `I` and `Q`, with decimal points",
                columns.len()
            ));
        }
    };
    let is_plain = |(column, name): (&Column, &str)| match &column.words[..] {
        [] => !column.label.starts_with("row") && (columns.len() == 1 || !column.is_even()),
        words => words == [name],
    };
    if !left_out.is_empty() || !columns.iter().zip(["i", "q"]).all(is_plain) {
        choices.push(taken);
    }
    choices.extend(left_out.iter().map(|label| format!("{label} was left out")));
    Ok((samples, (!choices.is_empty()).then(|| choices.join("; "))))
}

/// With the names of the last heading that tells them apart, and of any units under it.
fn columns(Table { headings, rows, .. }: &Table) -> Result<Vec<Column>, String> {
    let width = rows.first().map_or(0, Vec::len);
    let counts = rows.len() > 1 && rows.windows(2).all(|two| two[1][0] - two[0][0] == 1.0.into());
    let mut fitting = Vec::new();
    for heading in headings {
        let mut names = heading.clone();
        while names.last().is_some_and(String::is_empty) {
            names.pop();
        }
        let roles: Vec<_> = names.iter().map(|name| role(&words(name))).collect();
        if width > 0 && roles[width.min(roles.len())..] == [Some(Role::Q)] && heading.len() > 1 {
            if roles.contains(&Some(Role::I)) {
                return Err("the column of Q is empty: fill it, or remove its heading".into());
            }
        } else if counts && names.len() + 1 == width && names.len() > 1 {
            // R gives the rows' numbers no heading.
            fitting.push([vec![String::new()], names].concat());
        } else if names.len() == width {
            fitting.push(names);
        }
    }
    let tells = |names: &Vec<String>| {
        names.iter().any(|name| role(&words(name)).is_some_and(|role| role != Role::Time))
    };
    let first = fitting.iter().rposition(tells).unwrap_or(fitting.len().saturating_sub(1));
    let column = |k: usize| {
        let name = fitting[first..].iter().map(|names| names[k].as_str()).collect::<Vec<_>>();
        let name = name.join(" ");
        let label = match name.trim() {
            "" => format!("column {}", k + 1),
            name => format!("column {} ({})", k + 1, shown(name)),
        };
        // pandas gives its index no name.
        let is_index = k == 0 && counts && name.is_empty() && !fitting.is_empty();
        let words = if is_index { vec!["index".into()] } else { words(&name) };
        Column { label, words, values: rows.iter().map(|row| row[k]).collect() }
    };
    Ok((0..width).map(column).collect())
}

/// Takes out the columns of times and of indices, and gives their labels.
fn without_axes(columns: &mut Vec<Column>, rate: f64) -> Result<Vec<String>, String> {
    let (mut labels, mut place) = (Vec::new(), 0);
    while place < columns.len() && columns.len() > 1 {
        match columns[place].axis(rate, place == 0 && columns.len() > 2)? {
            Some(what) => labels.push(format!("{}, of {what},", columns.remove(place).label)),
            None => place += 1,
        }
    }
    Ok(labels)
}

fn single(column: &Column) -> Result<(Samples, String), String> {
    // A lone `q` may be the qubit's name.
    let is_part = column.role() == Some(Role::Q) && !column.has(&["q"]);
    if is_part || column.role() == Some(Role::Phase) {
        let label = &column.label;
        return Err(format!("{label} is only a part of the samples: give the columns `I` and `Q`"));
    }
    Ok((column.values.clone(), format!("the samples are {}", column.label)))
}

fn pair(first: &Column, second: &Column) -> Result<(Samples, String), String> {
    use Role::{I, Modulus, Phase, Q};
    let roles = (first.role(), second.role());
    let (a, b) = match roles {
        (Some(I) | None, Some(Q) | None) | (Some(Modulus), Some(Modulus | Phase)) => {
            (first, second)
        }
        (Some(Q) | None, Some(I) | None) | (Some(Phase), Some(Modulus)) => (second, first),
        _ => {
            return Err(format!(
                "{} and {} are not I and Q: head them `I` and `Q`, or `amplitude` and `phase_rad`",
                first.label, second.label
            ));
        }
    };
    let (a_label, b_label) = (&a.label, &b.label);
    let parts = a.values.iter().zip(&b.values);
    if b.role() != Some(Phase) {
        let samples = super::of_rows(parts.map(|(&i, &q)| vec![i, q]).collect())?;
        return Ok((samples, format!("I is {a_label}, and Q is {b_label}")));
    }
    let unit = match [&["rad", "radian", "radians"], &["deg", "degrees", "°"]].map(|w| b.has(w)) {
        [true, false] => 1.0,
        [false, true] => 1_f64.to_radians(),
        _ => return Err(format!("{b_label} has no unit: head it `phase_rad` or `phase_deg`")),
    };
    let samples = parts.map(|(modulus, phase)| modulus * Complex64::cis(unit * phase.re));
    Ok((samples.collect(), format!("I + iQ is A·exp(iφ), A is {a_label}, and φ is {b_label}")))
}

impl Column {
    fn has(&self, words: &[&str]) -> bool {
        self.words.iter().any(|word| words.contains(&word.as_str()))
    }

    fn role(&self) -> Option<Role> {
        role(&self.words)
    }

    /// The mean rise from row to row.
    fn step(&self) -> f64 {
        (self.values[self.values.len() - 1] - self.values[0]).re / (self.values.len() - 1) as f64
    }

    /// Whether it rises by `step` in each row, to within this share of one.
    fn follows(&self, step: f64, share: f64) -> bool {
        let miss = |(k, value): (usize, &Complex64)| value - self.values[0] - k as f64 * step;
        self.values.iter().enumerate().all(|row| miss(row).norm() < share * step)
    }

    fn is_even(&self) -> bool {
        self.values.len() > 2 && self.follows(self.step(), UNEVEN)
    }

    /// What it holds, if it counts the samples or times them. A column that `is_spare` cannot be one
    /// of I and Q.
    fn axis(&self, rate: f64, is_spare: bool) -> Result<Option<&'static str>, String> {
        let (rows, is_named) = (self.values.len(), self.role() == Some(Role::Time));
        let is_index = self.has(&["index"]);
        if !is_named && !is_index && (self.role().is_some() || rows <= 2) {
            return Ok(None);
        }
        let stated = TIME_UNITS.iter().find(|(words, _)| is_named && self.has(words));
        // A few samples could rise like rounded times by chance.
        let share = if is_named { ROUNDED } else { (0.02 * rows as f64).clamp(UNEVEN, ROUNDED) };
        let mut units = TIME_UNITS.iter().filter(|unit| stated.is_none_or(|own| own == *unit));
        if !is_index && units.any(|(_, unit)| self.follows(unit / rate, share)) {
            return Ok(Some("times"));
        }
        if self.follows(1.0, UNEVEN) && (!is_named || self.has(&["sample", "samples", "dt"])) {
            return Ok(Some("indices"));
        }
        // A ramp of samples stays within full scale, and rises by more than a millionth of it.
        let is_no_ramp = is_spare || self.values[rows - 1].re > 1.0 || self.step() < 1e-6;
        if is_named || (self.is_even() && is_no_ramp) {
            return Err(format!(
                "{} is of times that do not suit the AWG's {rate} GS/s: give a row every {:.6} ns",
                self.label,
                rate.recip()
            ));
        }
        Ok(None)
    }
}

/// In lower case, and parted where a name such as `q0_waveI` parts them.
fn words(name: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for c in name.chars() {
        let goes_on = last.is_alphanumeric()
            && last.is_numeric() == c.is_numeric()
            && !(last.is_lowercase() && c.is_uppercase());
        match words.last_mut() {
            Some(word) if goes_on && c.is_alphanumeric() => word.extend(c.to_lowercase()),
            _ if c.is_alphanumeric() || c == '°' => words.push(c.to_lowercase().collect()),
            _ => {}
        }
        last = c;
    }
    words
}

fn role(words: &[String]) -> Option<Role> {
    let has = |known: &[&str]| words.iter().any(|word| known.contains(&word.as_str()));
    // `q0` is a qubit.
    let is_numbered = |k: usize| words.get(k + 1).is_some_and(|w| w.starts_with(char::is_numeric));
    let has_q = (0..words.len()).any(|k| words[k] == "q" && !is_numbered(k));
    let is_unit = |word: &str| TIME_UNITS[1..].iter().any(|(words, _)| words.contains(&word));
    let is_time = |word: &String| ["t", "ts", "tlist"].contains(&word.as_str()) || is_unit(word);
    let said = [
        (has(&["re", "real", "inphase"]) || (has(&["in"]) && has(&["phase"])), Role::I),
        (has(&["im", "imag", "imaginary", "quad", "quadrature"]), Role::Q),
        (has(&["phase", "angle", "arg", "phi", "theta", "φ"]), Role::Phase),
        (has(&["i"]), Role::I),
        (has_q, Role::Q),
        (has(&["amp", "amplitude", "abs", "mag", "magnitude", "modulus"]), Role::Modulus),
        (has(&["time", "times", "timestamp"]) || words.first().is_some_and(is_time), Role::Time),
    ];
    said.into_iter().find(|(is_said, _)| *is_said).map(|(_, role)| role)
}
