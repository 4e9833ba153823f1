//! Calibration files become devices.

mod doubts;
mod files;
mod flux;
mod pulses;
mod sources;

use serde_json::Value;

use super::assert_says;
use crate::common::{Desk, Run, files_under, project, run};

/// A scratch copy of one folder of calibration files, in `lab`.
struct Lab(Desk);

impl Lab {
    fn of(folder: &str) -> Self {
        let desk = Desk::with_job("");
        for (name, content) in files_under(&project("tests/data/spec").join(folder)) {
            desk.write(&format!("lab/{name}"), content);
        }
        Self(desk)
    }

    /// Sets a value in `file`.json, by its keys with spaces between them.
    fn with(self, file: &str, keys: &str, value: impl Into<Value>) -> Self {
        let path = format!("lab/{file}.json");
        let mut root: Value = serde_json::from_str(&self.0.read(&path)).unwrap();
        let place = keys.split(' ').fold(&mut root, |place, key| match place.is_array() {
            true => &mut place[key.parse::<usize>().unwrap()],
            false => &mut place[key],
        });
        *place = value.into();
        self.0.write(&path, serde_json::to_string_pretty(&root).unwrap());
        self
    }

    fn import(&self, flags: &str) -> Run {
        let args: Vec<&str> =
            ["import", "lab"].into_iter().chain(flags.split_whitespace()).collect();
        run(&self.0.path(""), &args)
    }
}

fn import(args: &str) -> Run {
    let args: Vec<&str> = ["import"].into_iter().chain(args.split(' ')).collect();
    run(&project("tests/data/spec"), &args)
}

#[track_caller]
fn device(run: &Run) -> Value {
    assert_says(&super::check("device.yaml", super::JOB, &run.stdout), 0, &[]);
    assert_eq!(run.code, 0, "{run:?}");
    serde_yaml::from_str(&run.stdout).unwrap()
}

/// The entry of that name in one of the device's lists, or null.
fn named<'a>(list: &'a Value, name: &str) -> &'a Value {
    list.as_array().unwrap().iter().find(|item| item["name"] == name).unwrap_or(&Value::Null)
}

/// A quantity in GHz or ns.
#[track_caller]
fn value(quantity: &Value) -> f64 {
    let (number, unit) = quantity.as_str().unwrap().split_once(' ').unwrap();
    let scale = match unit {
        "kHz" => 1e-6,
        "MHz" | "ps" => 1e-3,
        "GHz" | "GS/s" | "ns" => 1.0,
        "us" => 1e3,
        _ => panic!("{quantity}"),
    };
    number.parse::<f64>().unwrap() * scale
}

#[track_caller]
fn assert_close(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "{found} is not {expected}");
}

#[track_caller]
fn assert_silent(run: &Run, words: &[&str]) {
    for word in words {
        assert!(!run.stderr.contains(word), "`{word}` in {}", run.stderr);
    }
}
