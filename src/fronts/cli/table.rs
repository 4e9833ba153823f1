//! The verdicts of a gate set, a line each.

use crate::Verification;
use crate::verify::Note;

pub struct Row<'a> {
    pub name: &'a str,
    pub status: &'a str,
    pub verdict: Option<&'a Verification>,
    /// A cell for each further column.
    pub more: Vec<String>,
}

/// The table, and under it each gate's warnings and reasons.
pub fn table(more: &[&str], rows: &[Row]) -> Vec<String> {
    let width = rows.iter().map(|row| row.name.chars().count()).fold(4, usize::max);
    let line = |name: &str, status: &str, cells: Vec<String>, last: &str| {
        let cells: String = cells.iter().map(|cell| format!("{cell:>10}  ")).collect();
        format!("{name:width$}  {status:10}  {cells}{last}")
    };
    let headings = ["infidelity", "forbidden"].iter().chain(more).map(ToString::to_string);
    let mut lines = vec![line("gate", "status", headings.collect(), "worst omitted")];
    for Row { name, status, verdict, more } in rows {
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
    for (name, verdict) in rows.iter().filter_map(|row| Some((row.name, row.verdict?))) {
        let warnings = verdict.warnings().map(|warning| String::from(Note::Warning(warning)));
        lines.extend(warnings.chain(verdict.reasons.clone()).map(|why| format!("{name}: {why}")));
    }
    lines
}
