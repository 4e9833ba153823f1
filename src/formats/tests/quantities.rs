use std::f64::consts::{FRAC_PI_2, TAU};

use num_complex::Complex64;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::formats::device::presets::{PRESETS, Preset};
use crate::formats::text::number::Complex;
use crate::formats::text::quantity::{Angle, Frequency, Percentage, Rate, Time};
use crate::formats::text::{Document, flow};

fn read<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, String> {
    let document = Document::parse(text.as_bytes(), None, &Default::default());
    document.and_then(|document| document.read()).map_err(|error| error.message)
}

#[test]
fn every_spelling_of_a_quantity_is_the_same_float() {
    for text in
        ["4.962356 GHz", "4962.356MHz", "4962356 khz", "4.962356e9 Hz", "4_962.356\u{2009}MHZ"]
    {
        assert_eq!(text.parse::<Frequency>().unwrap().value(), 4.962356, "{text}");
    }
    for text in ["1.1 us", "1.1 µs", "1.1 μs", "1100ns", "1.1e-6 s", "+1100 nsec"] {
        assert_eq!(text.parse::<Time>().unwrap().value(), 1100.0, "{text}");
    }
    for text in ["2.4 GS/s", "2400 MSa/s", "2.4 GSPS", "2.4 GHz"] {
        assert_eq!(text.parse::<Rate>().unwrap().value(), 2.4, "{text}");
    }
    for text in ["90 deg", "90°", "90 degrees", "pi/2", "0.5 π rad"] {
        assert_eq!(text.parse::<Angle>().unwrap().value(), FRAC_PI_2, "{text}");
    }
    assert_eq!("−225 MHz".parse::<Frequency>().unwrap().value(), -0.225);
    assert_eq!("2%".parse::<Percentage>().unwrap().value(), 0.02);
}

#[test]
fn angular_frequencies_are_divided_by_two_pi() {
    for text in ["31 rad/ns", "31000 rad/µs", "3.1e10 rad/s"] {
        let frequency: Frequency = text.parse().unwrap();
        assert!((frequency.value() - 31.0 / TAU).abs() < 1e-14, "{text}");
        assert!(frequency.to_string().ends_with(" GHz"));
    }
}

#[test]
fn an_ambiguous_quantity_is_refused_with_its_mend() {
    for (text, mend) in [
        ("5", "`5 GHz`"),
        ("225 mHz", "`225 MHz`"),
        ("4,96 GHz", "`4.96 GHz`"),
        ("5 ns", "`4.96 GHz`"),
        (".nan GHz", "finite"),
        ("1e999 GHz", "finite"),
        ("1e308 THz", "too large"),
        ("1 000 MHz", "no unit here"),
    ] {
        let message = text.parse::<Frequency>().unwrap_err();
        assert!(message.contains(mend), "{text}: {message}");
    }
}

#[test]
fn complex_numbers_are_read_as_python_and_matlab_print_them() {
    for (text, re, im) in [
        ("0.5+0.5j", 0.5, 0.5),
        ("(1e-3-2E-4j)", 1e-3, -2e-4),
        ("0.5 − 0.25i", 0.5, -0.25),
        ("-j", 0.0, -1.0),
        ("1e+2j", 0.0, 100.0),
        ("-3", -3.0, 0.0),
    ] {
        assert_eq!(read(text), Ok(Complex(Complex64::new(re, im))), "{text}");
    }
    for text in ["1 2", "1+2", "nanj", "1+2+3j", "1/sqrt(2)"] {
        assert!(read::<Complex>(text).is_err(), "{text}");
    }
}

#[test]
fn presets_are_found_however_they_are_written() {
    for preset in &PRESETS {
        assert_eq!(Preset::named(preset.id), Ok(preset));
        assert!(preset.plays_at(preset.rate), "{}", preset.id);
    }
    for (name, id) in [
        ("Tek AWG70001B", "tektronix-awg70001"),
        ("HDAWG8", "zurich-hdawg"),
        ("Qblox QCM_RF", "qblox-qcm-rf"),
        ("OPX+", "qm-opx-plus"),
        ("Quantum Machines OPX1000", "qm-opx1000"),
    ] {
        assert_eq!(Preset::named(name).unwrap().id, id);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_value_is_written_so_that_it_reads_back(a in prop::num::f64::NORMAL, b in -1e4..1e4) {
        for value in [a, b] {
            prop_assert_eq!(read::<Frequency>(&flow(&Frequency::new(value))).unwrap().value(), value);
            prop_assert_eq!(read::<Time>(&flow(&Time::new(value))).unwrap().value(), value);
            prop_assert_eq!(read::<Angle>(&flow(&Angle::new(value))).unwrap().value(), value);
            prop_assert_eq!(read::<f64>(&flow(&value)), Ok(value));
        }
        let complex = Complex(Complex64::new(b, a));
        prop_assert_eq!(read(&flow(&complex)), Ok(complex));
    }

    #[test]
    fn any_text_is_written_so_that_two_readers_get_it_back(
        text in r#"(?s).{0,12}|[-+.0-9eE]{1,5}( [a-z%]{1,3})?|[a-zA-Z:#,"' \u{a0}]{1,4}"#
    ) {
        let written = flow(&[&text]);
        prop_assert_eq!(serde_yaml::from_str::<serde_json::Value>(&written).unwrap(), serde_json::json!([text]));
        prop_assert_eq!(read(&written), Ok(vec![text]));
    }
}
