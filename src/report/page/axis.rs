//! A plot's axis: its scale, its range and its ticks.

use maud::{Markup, Render, html};

use crate::formats::text::number::rounded;

/// The most ticks on an axis.
const TICKS: f64 = 7.0;

#[derive(Clone, Copy)]
enum Scale {
    Linear,
    Logarithmic,
    /// Linear within this of zero, and logarithmic beyond.
    Asinh(f64),
}

pub struct Axis {
    pub label: String,
    scale: Scale,
    range: [f64; 2],
    /// What one of the label's units is in the data's.
    unit: f64,
    /// Places and their names, instead of numbers.
    names: Vec<(f64, String)>,
}

impl Axis {
    pub fn linear(label: &str, [low, high]: [f64; 2]) -> Self {
        let range = if high > low { [low, high] } else { [low - 1.0, low + 1.0] };
        Self { label: label.into(), scale: Scale::Linear, range, unit: 1.0, names: Vec::new() }
    }

    /// Whole decades that cover `values`, which are at most 1, and at most `decades` of them.
    pub fn logarithmic(label: &str, values: impl Iterator<Item = f64>, decades: f64) -> Self {
        let exponents = values.filter(|value| *value > 0.0).map(f64::log10);
        let (low, high) = exponents.fold((0.0_f64, -30.0_f64), |(l, h), x| (l.min(x), h.max(x)));
        let high = (high + 0.05).ceil().min(0.0);
        let low = (low - 0.05).floor().clamp(high - decades, high - 1.0);
        Self {
            scale: Scale::Logarithmic,
            ..Self::linear(label, [low, high].map(|x| 10f64.powf(x)))
        }
    }

    /// For times in ns.
    pub fn time(range: [f64; 2]) -> Self {
        Self::linear("time", range).in_units(&[("ms", 1e6), ("µs", 1e3), ("ns", 1.0)])
    }

    /// For frequencies in GHz.
    pub fn frequency(label: &str, range: [f64; 2]) -> Self {
        let units = [("GHz", 1.0), ("MHz", 1e-3), ("kHz", 1e-6), ("Hz", 1e-9)];
        Self::linear(label, range).in_units(&units)
    }

    /// Takes the first of `units` that the range has two of, or else the last.
    pub fn in_units(self, units: &[(&str, f64)]) -> Self {
        let fitting = units.iter().find(|(_, size)| self.range[1] >= 2.0 * size);
        let &(symbol, unit) = fitting.unwrap_or(&units[units.len() - 1]);
        Self { label: format!("{} ({symbol})", self.label), unit, ..self }
    }

    /// Compresses what lies beyond ± `linear`, if that is most of the range.
    pub fn compressed_beyond(self, linear: f64) -> Self {
        let scale = if self.range[1] > 4.0 * linear { Scale::Asinh(linear) } else { self.scale };
        Self { scale, ..self }
    }

    pub fn named(self, names: Vec<(f64, String)>) -> Self {
        Self { names, ..self }
    }

    pub fn contains(&self, value: f64) -> bool {
        (self.range[0]..=self.range[1]).contains(&value)
    }

    /// The map from a value to its place, from 0 to 1. What lies outside goes to the nearer end.
    pub fn placing(&self) -> impl Fn(f64) -> f64 + use<> {
        let scale = self.scale;
        let scaled = move |value: f64| match scale {
            Scale::Linear => value,
            Scale::Logarithmic => value.max(0.0).ln(),
            Scale::Asinh(linear) => (value / linear).asinh(),
        };
        let [low, high] = self.range.map(scaled);
        move |value| ((scaled(value) - low) / (high - low)).clamp(0.0, 1.0)
    }

    /// Each tick's value and its text.
    pub fn ticks(&self) -> Vec<(f64, Markup)> {
        if !self.names.is_empty() {
            return self.names.iter().map(|(place, name)| (*place, name.render())).collect();
        }
        let [low, high] = self.range.map(|end| end / self.unit);
        let numbers = match self.scale {
            Scale::Linear => even_ticks(low, high),
            Scale::Logarithmic => return decade_ticks(low, high),
            Scale::Asinh(linear) => self.spreading_ticks(linear / self.unit),
        };
        let text = |number: f64| (rounded(number, 9) + 0.0).to_string().replace('-', "−");
        numbers.into_iter().map(|number| (number * self.unit, text(number).render())).collect()
    }

    /// Zero, and round numbers on either side wherever there is room for one.
    fn spreading_ticks(&self, linear: f64) -> Vec<f64> {
        let (place, first) = (self.placing(), linear.log10().floor() as i32);
        let round = (first..first + 12).flat_map(|power| [1.0, 3.0].map(|x| x * 10f64.powi(power)));
        let (mut ticks, mut last) = (vec![0.0], place(0.0));
        for number in round.filter(|number| self.contains(number * self.unit)) {
            if place(number * self.unit) > last + 0.085 {
                last = place(number * self.unit);
                ticks.push(number);
                ticks.extend(self.contains(-number * self.unit).then_some(-number));
            }
        }
        ticks
    }
}

/// Multiples of 1, 2 or 5 times a power of ten.
fn even_ticks(low: f64, high: f64) -> Vec<f64> {
    let least = (high - low) / TICKS;
    let decade = 10f64.powf(least.log10().floor());
    let step = decade * [1.0, 2.0, 5.0].into_iter().find(|x| x * decade >= least).unwrap_or(10.0);
    let (first, last) = ((low / step - 1e-6).ceil() as i64, (high / step + 1e-6).floor() as i64);
    (first..=last).map(|k| k as f64 * step).collect()
}

fn decade_ticks(low: f64, high: f64) -> Vec<(f64, Markup)> {
    let [low, high] = [low, high].map(|end| end.log10().round() as i32);
    let every = (f64::from(high - low) / TICKS).ceil() as usize;
    let text = |power: i32| {
        html! { @if power == 0 { "1" } @else { "10" tspan.power dy="-5" { "−" (-power) } } }
    };
    (low..=high).rev().step_by(every).map(|power| (10f64.powi(power), text(power))).collect()
}
