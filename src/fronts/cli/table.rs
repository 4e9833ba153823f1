//! The verdicts of a gate set, on one screen.

use crate::Verification;
use crate::report::batch::warning_kinds;
use crate::report::chip::{counted, median};
use crate::verify::Note;

/// The most gates that each get a line, and the most messages that are all printed.
pub const MOST_LISTED: usize = 16;
pub const MOST_MESSAGES: usize = 8;
/// What is shown of more: the worst gates, the first failures and the commonest kinds of warning.
const WORST: usize = 6;
pub const EXAMPLES: usize = 3;
/// The letters of such an example.
const WIDTH: usize = 100;

pub struct Row<'a> {
    pub name: &'a str,
    pub status: &'a str,
    pub verdict: Option<&'a Verification>,
    /// Why it has no verdict.
    pub error: Option<&'a str>,
    /// A cell for each further column.
    pub more: Vec<String>,
}

impl Row<'_> {
    /// Whether it failed, and how many times its goal it is with what its model omits.
    fn badness(&self) -> (bool, f64) {
        let Some(verdict) = self.verdict else { return (self.error.is_some(), 0.0) };
        let worst = verdict.omitted.figures().map(|(_, x)| x).fold(verdict.infidelity, f64::max);
        (!verdict.passed, worst / verdict.infidelity_goal)
    }
}

/// The table, and under it the warnings and the reasons. `rest` names what has all of them.
pub fn table(more: &[&str], rows: &[Row], rest: &str) -> Vec<String> {
    let mut shown: Vec<_> = rows.iter().collect();
    if rows.len() <= MOST_LISTED {
        return [listed(more, &shown), messages(rows, rest)].concat();
    }
    shown.sort_by(|a, b| {
        let (a, b) = (a.badness(), b.badness());
        b.0.cmp(&a.0).then(b.1.total_cmp(&a.1))
    });
    let mut lines = listed(more, &shown[..WORST]);
    let infidelities = rows.iter().filter_map(|row| Some(row.verdict?.infidelity));
    let middle = median(infidelities.filter(|infidelity| !infidelity.is_nan()));
    let middle = middle.map(|middle| format!(", whose median infidelity is {middle:.2e}"));
    lines.push(format!(
        "these are the worst of {} gates{}",
        rows.len(),
        middle.unwrap_or_default()
    ));
    [lines, messages(rows, rest)].concat()
}

fn listed(more: &[&str], rows: &[&Row]) -> Vec<String> {
    let width = rows.iter().map(|row| row.name.chars().count()).fold(4, usize::max);
    let line = |name: &str, status: &str, cells: Vec<String>, last: &str| {
        let cells: String = cells.iter().map(|cell| format!("{cell:>10}  ")).collect();
        format!("{name:width$}  {status:10}  {cells}{last}")
    };
    let headings = ["infidelity", "forbidden"].iter().chain(more).map(ToString::to_string);
    let mut lines = vec![line("gate", "status", headings.collect(), "worst omitted")];
    for Row { name, status, verdict, more, .. } in rows {
        let verdict = verdict.filter(|verdict| !verdict.infidelity.is_nan());
        let numbers =
            verdict.map(|v| [v.infidelity, v.forbidden_population].map(|x| format!("{x:.2e}")));
        let cells = numbers.unwrap_or(["-".into(), "-".into()]).into_iter().chain(more.clone());
        let worst = verdict.and_then(|v| v.omitted.figures().max_by(|a, b| a.1.total_cmp(&b.1)));
        let last = match (verdict.and_then(|verdict| verdict.uncertainty), worst) {
            (Some(uncertainty), _) => {
                format!("- (the infidelity is measured, ± {uncertainty:.1e})")
            }
            (None, Some((key, infidelity))) => format!("{infidelity:.2e} {key}"),
            (None, None) => "-".into(),
        };
        lines.push(line(name, status, cells.collect(), &last));
    }
    lines
}

fn messages(rows: &[Row], rest: &str) -> Vec<String> {
    let reasons = |row: &Row| {
        let reasons = row.verdict.iter().flat_map(|verdict| &verdict.reasons).map(String::as_str);
        reasons.chain(row.error).map(|why| format!("{}: {why}", row.name)).collect::<Vec<_>>()
    };
    let failures: Vec<_> = rows.iter().map(reasons).filter(|reasons| !reasons.is_empty()).collect();
    let kinds = warning_kinds(rows.iter().filter_map(|row| Some((row.name, row.verdict?))));
    let warnings: usize = kinds.iter().map(Vec::len).sum();
    let mut lines = Vec::new();
    if warnings <= MOST_MESSAGES {
        let line =
            |&(name, text): &(&str, &str)| format!("{name}: {}", String::from(Note::Warning(text)));
        lines.extend(kinds.iter().flatten().map(line));
    } else {
        lines.push(format!(
            "warning: {warnings} warnings of {}; {rest} has them all",
            counted(kinds.len(), "kind")
        ));
        let line = |kind: &Vec<(&str, &str)>| {
            cut(format!("  {} like {}: {}", kind.len(), kind[0].0, kind[0].1))
        };
        lines.extend(kinds.iter().take(EXAMPLES).map(line));
    }
    if failures.iter().map(Vec::len).sum::<usize>() <= MOST_MESSAGES {
        lines.extend(failures.concat());
    } else {
        lines.push(format!("{} failed; {rest} has the reasons", counted(failures.len(), "gate")));
        lines
            .extend(failures.iter().take(EXAMPLES).map(|reasons| cut(format!("  {}", reasons[0]))));
    }
    lines
}

fn cut(line: String) -> String {
    match line.char_indices().nth(WIDTH - 1) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}
