//! Values with units. Inside they are in GHz, GS/s, ns and rad; they are written back as given.

use std::borrow::Cow;
use std::f64::consts::{PI, TAU};
use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::number::{normalised, real, rounded, shown, times_ten_to, written};
use super::shapes::Shapes;
use super::{listed, shapes};

pub(crate) type Frequency = Quantity<OfFrequency>;
pub(crate) type Rate = Quantity<OfRate>;
pub(crate) type Time = Quantity<OfTime>;
pub(crate) type Angle = Quantity<OfAngle>;
pub(crate) type Percentage = Quantity<OfPercentage>;

/// number · 10^power · factor, in the inner unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    symbol: &'static str,
    power: i32,
    factor: f64,
}

const fn unit(symbol: &'static str, power: i32) -> Unit {
    Unit { symbol, power, factor: 1.0 }
}

const fn angular(symbol: &'static str, power: i32) -> Unit {
    Unit { symbol, power, factor: 1.0 / TAU }
}

pub(crate) trait Dimension: Copy {
    const NAME: &'static str;
    const EXAMPLE: &'static str;
    /// The units that are written back, largest first.
    const UNITS: &'static [Unit];
    /// Units that are read too, and converted.
    const ALSO: &'static [Unit] = &[];
}

macro_rules! dimension {
    ($marker:ident, $name:literal, $example:literal, $units:expr, $also:expr) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) struct $marker;

        impl Dimension for $marker {
            const NAME: &'static str = $name;
            const EXAMPLE: &'static str = $example;
            const UNITS: &'static [Unit] = &$units;
            const ALSO: &'static [Unit] = &$also;
        }
    };
}

const HERTZ: [Unit; 4] = [unit("GHz", 0), unit("MHz", -3), unit("kHz", -6), unit("Hz", -9)];

dimension!(
    OfFrequency,
    "Frequency",
    "a frequency with its unit, such as `4.96 GHz`",
    HERTZ,
    [
        unit("THz", 3),
        angular("rad/ns", 0),
        angular("rad/us", -3),
        angular("rad/ms", -6),
        angular("rad/s", -9)
    ]
);
dimension!(
    OfRate,
    "SampleRate",
    "a sample rate with its unit, such as `2.4 GS/s`",
    [unit("GS/s", 0), unit("MS/s", -3)],
    [unit("kS/s", -6), unit("S/s", -9), HERTZ[0], HERTZ[1], HERTZ[2], HERTZ[3]]
);
dimension!(
    OfTime,
    "Time",
    "a time with its unit, such as `20 ns`",
    [unit("ms", 6), unit("us", 3), unit("ns", 0), unit("ps", -3)],
    [unit("s", 9), unit("fs", -6)]
);
dimension!(
    OfAngle,
    "Angle",
    "an angle with its unit, such as `90 deg`",
    [unit("rad", 0), Unit { symbol: "deg", power: 0, factor: PI / 180.0 }],
    [unit("mrad", -3)]
);
dimension!(OfPercentage, "Percentage", "a percentage, such as `2 %`", [unit("%", -2)], []);

/// A finite value of dimension `D`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quantity<D> {
    value: f64,
    number: f64,
    symbol: &'static str,
    dimension: PhantomData<D>,
}

impl<D: Dimension> Quantity<D> {
    /// From a value in GHz, GS/s, ns, rad or as a fraction. It reads back exactly.
    pub fn new(value: f64) -> Self {
        let decimal = || D::UNITS.iter().filter(|unit| unit.factor == 1.0);
        let in_unit = |unit: &Unit| Self::of(times_ten_to(value, -unit.power), unit);
        let exact = || decimal().map(in_unit).filter(|quantity| quantity.value == value);
        let readable = exact().find(|quantity| quantity.number.abs() >= 1.0);
        readable.or_else(|| exact().next()).unwrap_or_else(|| in_unit(&D::UNITS[0]))
    }

    /// The value to that many significant digits, for messages and for measured figures.
    pub fn rounded(value: f64, digits: usize) -> Self {
        Self::new(rounded(value, digits))
    }

    /// In GHz, GS/s, ns, rad or as a fraction.
    pub fn value(self) -> f64 {
        self.value
    }

    fn of(number: f64, unit: &Unit) -> Self {
        let value = times_ten_to(number, unit.power) * unit.factor;
        Self { value, number, symbol: unit.symbol, dimension: PhantomData }
    }
}

impl<D: Dimension> FromStr for Quantity<D> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let ascii = normalised(text)?;
        if D::NAME == OfAngle::NAME
            && let Some(angle) = multiple_of_pi(&ascii)
        {
            return Ok(Self::new(angle));
        }
        let (digits, symbol) = split_number(&ascii);
        let number = match real(digits) {
            Ok(number) => number,
            Err(message) if digits.contains(|c: char| c.is_alphanumeric()) => return Err(message),
            Err(_) => return Err(format!("found {}: write {}", shown(text), D::EXAMPLE)),
        };
        let symbols = || listed(D::UNITS.iter().map(|unit| unit.symbol));
        if symbol.is_empty() {
            let choices: Vec<_> =
                D::UNITS.iter().map(|u| format!("{digits} {}", u.symbol)).collect();
            let choices = listed(choices.iter().map(String::as_str));
            return Err(format!("{} has no unit: write the one you mean, {choices}", shown(text)));
        }
        if let Some(rest) = symbol.strip_prefix('m').filter(|r| r.starts_with("Hz") || *r == "S/s")
        {
            return Err(format!(
                "`m{rest}` has the prefix milli, 1e9 times less than mega: write `{digits} M{rest}`, \
                 or give a value that small without a prefix"
            ));
        }
        let spelling = plain_spelling(symbol);
        let find =
            |units: &'static [Unit]| units.iter().find(|u| u.symbol.to_lowercase() == spelling);
        let quantity = match (find(D::UNITS), find(D::ALSO)) {
            (Some(unit), _) => Self::of(number, unit),
            (None, Some(unit)) => Self::new(Self::of(number, unit).value),
            (None, None) => {
                let (symbol, example) = (shown(symbol), D::EXAMPLE);
                return Err(format!("{symbol} is no unit here: write {example}, in {}", symbols()));
            }
        };
        if quantity.value.is_finite() {
            Ok(quantity)
        } else {
            Err(format!("{} is too large", shown(text)))
        }
    }
}

/// The leading number, `nan` or `inf`, and the rest.
fn split_number(text: &str) -> (&str, &str) {
    let unsigned = text.trim_start_matches(['+', '-', '.']);
    let is_word = |word| unsigned.get(..3).is_some_and(|start| start.eq_ignore_ascii_case(word));
    let end = if is_word("nan") || is_word("inf") {
        text.len() - unsigned.len() + 3
    } else {
        text.find(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c)).unwrap_or(text.len())
    };
    (&text[..end], text[end..].trim())
}

/// The unit in lower case, with its other spellings folded into ours.
fn plain_spelling(symbol: &str) -> String {
    const SPELLINGS: [(&str, &str); 16] = [
        ("µ", "u"),
        ("μ", "u"),
        ("°", "deg"),
        ("º", "deg"),
        ("degrees", "deg"),
        ("degree", "deg"),
        ("radians", "rad"),
        ("radian", "rad"),
        ("seconds", "s"),
        ("sec", "s"),
        ("samples/", "s/"),
        ("sample/", "s/"),
        ("sa/", "s/"),
        ("sps", "s/s"),
        ("percent", "%"),
        ("％", "%"),
    ];
    let compact: String = symbol.to_lowercase().split_whitespace().collect();
    SPELLINGS.iter().fold(compact, |spelling, (theirs, ours)| spelling.replace(theirs, ours))
}

/// `pi`, `-pi/2`, `3*pi/4 rad` or `0.5 π`, in rad.
fn multiple_of_pi(text: &str) -> Option<f64> {
    let text = text.to_lowercase().replace('π', "pi");
    let (before, after) = text.strip_suffix("rad").unwrap_or(&text).split_once("pi")?;
    let factor = match before.trim().trim_end_matches('*') {
        "" | "+" => 1.0,
        "-" => -1.0,
        number => real(number).ok()?,
    };
    let divisor = match after.trim() {
        "" => 1.0,
        fraction => real(fraction.strip_prefix('/')?).ok()?,
    };
    Some(factor * PI / divisor).filter(|angle| angle.is_finite())
}

impl<D> PartialEq for Quantity<D> {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl<D> fmt::Display for Quantity<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", written(self.number), self.symbol)
    }
}

impl<D> Serialize for Quantity<D> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(self)
    }
}

impl<D: Dimension> Shapes for Quantity<D> {
    const EXPECTED: &'static str = D::EXAMPLE;

    fn scalar(text: &str) -> Result<Self, String> {
        text.parse()
    }
}

impl<'de, D: Dimension> Deserialize<'de> for Quantity<D> {
    fn deserialize<F: Deserializer<'de>>(from: F) -> Result<Self, F::Error> {
        shapes::deserialize(from)
    }
}

impl<D: Dimension> JsonSchema for Quantity<D> {
    fn schema_name() -> Cow<'static, str> {
        D::NAME.into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "string", "pattern": r"[^\d\s.eE+-]", "description": D::EXAMPLE})
    }
}
