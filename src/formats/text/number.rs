//! Numbers as people type them. An error is the message for the user.

use std::borrow::Cow;

use num_complex::Complex64;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Serialize, Serializer};

use super::shapes::{Shapes, deserialize_by_shape};
pub(crate) use super::suggest::shown;

/// The text with ASCII signs, and without the underscores that group digits.
pub(crate) fn normalised(text: &str) -> Result<String, String> {
    let ascii = text.trim().replace(['−', '–', '‐', '‑', '﹣', '－'], "-").replace('_', "");
    let is_comma = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
    if ascii.as_bytes().windows(3).any(is_comma) {
        return Err(format!(
            "the comma in {} may be a decimal comma or group thousands: write {} or {}",
            shown(text),
            shown(&ascii.replace(',', ".")),
            shown(&ascii.replace(',', "")),
        ));
    }
    Ok(ascii)
}

pub(crate) fn real(text: &str) -> Result<f64, String> {
    let ascii = normalised(text)?;
    // YAML spells them `.nan` and `.inf`.
    let spelled = ascii.to_lowercase().replace(".nan", "nan").replace(".inf", "inf");
    match spelled.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err(format!("{} is not a finite number: give the real value", shown(text))),
        Err(_) => Err(format!("{} is not a number: write it like `0.5` or `1e-3`", shown(text))),
    }
}

pub(crate) fn whole(text: &str) -> Result<u64, String> {
    const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    if let Ok(value) = normalised(text)?.parse() {
        return Ok(value);
    }
    match real(text) {
        Ok(value) if value > EXACT => Err(format!("{} is too large", shown(text))),
        Ok(value) if value >= 0.0 && value.fract() == 0.0 => Ok(value as u64),
        _ => Err(format!("found {}: write a whole number, 0 or more", shown(text))),
    }
}

/// value · 10^power, rounded once, so that `4962.356 MHz` and `4.962356 GHz` are the same float.
pub(crate) fn times_ten_to(value: f64, power: i32) -> f64 {
    let text = format!("{value:e}");
    let shifted = text.split_once('e').and_then(|(mantissa, exponent)| {
        format!("{mantissa}e{}", exponent.parse::<i32>().ok()? + power).parse().ok()
    });
    shifted.unwrap_or(value)
}

/// The shortest text that reads back as `value`.
pub(crate) fn written(value: f64) -> String {
    let moderate = value == 0.0 || (1e-6..1e15).contains(&value.abs());
    if moderate { value.to_string() } else { format!("{value:e}") }
}

/// `value` to that many significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// A plain number, which may also be written as a percentage.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Fraction(pub f64);

impl Shapes for Fraction {
    const EXPECTED: &'static str = "a number such as `0.5` or `1e-3`";

    fn scalar(text: &str) -> Result<Self, String> {
        match text.trim().strip_suffix('%') {
            Some(percent) => Ok(Self(times_ten_to(real(percent)?, -2))),
            None => real(text).map(Self),
        }
    }
}

impl JsonSchema for Fraction {
    fn schema_name() -> Cow<'static, str> {
        "Fraction".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": ["number", "string"], "minimum": 0, "pattern": r"^[+.\d]"})
    }
}

/// A number, or a text such as `0.5+0.5j`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Complex(pub Complex64);

impl Shapes for Complex {
    const EXPECTED: &'static str = "a number, or a complex one such as `0.5+0.5j`";

    fn scalar(text: &str) -> Result<Self, String> {
        let ascii = normalised(text)?.to_lowercase();
        let bare = ascii.trim_start_matches('(').trim_end_matches(')');
        // Spaces may stand beside a sign, but not inside a number.
        let compact =
            bare.split_inclusive(['+', '-']).map(|part| match part.strip_suffix(['+', '-']) {
                Some(before) => format!("{}{}", before.trim(), &part[before.len()..]),
                None => part.trim().to_owned(),
            });
        let compact: String = compact.collect();
        let Some(both) = compact.strip_suffix(['j', 'i']) else {
            return real(&compact).map(|re| Self(re.into()));
        };
        let signs = both.rmatch_indices(['+', '-']).map(|(at, _)| at);
        let split = signs.into_iter().find(|&at| !both[..at].ends_with('e')).unwrap_or(0);
        let (re, im) = both.split_at(split);
        let re = if re.is_empty() { Ok(0.0) } else { real(re) };
        let im = if matches!(im, "" | "+" | "-") { real(&format!("{im}1")) } else { real(im) };
        match (re, im) {
            (Ok(re), Ok(im)) => Ok(Self(Complex64::new(re, im))),
            _ => Err(format!("found {}: write {}", shown(text), Self::EXPECTED)),
        }
    }
}

impl Serialize for Complex {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Complex64 { re, im } = self.0;
        if im == 0.0 {
            return to.serialize_f64(re);
        }
        let sign = if im < 0.0 { '-' } else { '+' };
        to.serialize_str(&format!("{}{sign}{}j", written(re), written(im.abs())))
    }
}

impl JsonSchema for Complex {
    fn schema_name() -> Cow<'static, str> {
        "Complex".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": ["number", "string"], "examples": [0.5, "0.5+0.5j"]})
    }
}

deserialize_by_shape!(Fraction, Complex);
