//! Flag values with units.

use std::time::Duration;

/// Seconds, or a number with `ms`, `s`, `min` or `h`.
pub fn duration(text: &str) -> Result<Duration, String> {
    let units = [
        ("", 1.0),
        ("ms", 1e-3),
        ("s", 1.0),
        ("sec", 1.0),
        ("m", 60.0),
        ("min", 60.0),
        ("h", 3600.0),
    ];
    scaled(text, &units)
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "write a time such as `30 s`, `500 ms`, `5 min` or `2 h`".into())
}

/// Bytes, or a number with a unit such as `MB` or `GiB`.
pub fn size(text: &str) -> Result<u64, String> {
    let decimal = [("", 1.0), ("b", 1.0), ("kb", 1e3), ("mb", 1e6), ("gb", 1e9), ("tb", 1e12)];
    let binary = [("kib", 10), ("mib", 20), ("gib", 30), ("tib", 40)];
    scaled(text, &decimal)
        .or_else(|| scaled(text, &binary.map(|(unit, power)| (unit, 2f64.powi(power)))))
        .map(|bytes| bytes as u64)
        .ok_or_else(|| "write a size such as `500 MB` or `8 GiB`".into())
}

/// A plain number such as `2e11`.
pub fn amount(text: &str) -> Result<f64, String> {
    scaled(text, &[("", 1.0)]).ok_or_else(|| "write a number such as `1e12`".into())
}

fn scaled(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = text.trim();
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let (_, scale) = units.iter().find(|(known, _)| known.eq_ignore_ascii_case(unit))?;
    let number: f64 = number.trim().parse().ok()?;
    (number >= 0.0).then_some(number * scale)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_and_sizes_are_read_with_or_without_a_unit() {
        assert_eq!(duration("2"), Ok(Duration::from_secs(2)));
        assert_eq!(duration("250ms"), Ok(Duration::from_millis(250)));
        assert_eq!(duration("1.5 min"), Ok(Duration::from_secs(90)));
        assert_eq!(
            (size("1e6"), size("2 MB"), size("8GiB")),
            (Ok(1_000_000), Ok(2_000_000), Ok(8 << 30))
        );
        for mistake in ["", "-1", "nan", "inf", "1,5", "3 parsecs"] {
            assert!(duration(mistake).is_err() && size(mistake).is_err(), "{mistake}");
        }
    }
}
