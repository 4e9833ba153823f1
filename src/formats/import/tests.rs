//! Calibration files with seeded damage give a device that reads back, or an error.

use std::fs;
use std::path::Path;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::round_trip;
use crate::formats::Limits;

const ROUNDS: usize = 250;

/// The pointer to each value.
fn pointers(value: &Value, own: String, all: &mut Vec<String>) {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(map) => map.iter().map(|(k, v)| (k.replace('/', "~1"), v)).collect(),
        Value::Array(items) => items.iter().enumerate().map(|(i, v)| (i.to_string(), v)).collect(),
        _ => Vec::new(),
    };
    for (key, child) in children {
        pointers(child, format!("{own}/{key}"), all);
    }
    all.push(own);
}

fn damage(root: &mut Value, rng: &mut ChaCha8Rng) {
    let mut all = Vec::new();
    pointers(root, String::new(), &mut all);
    let other = root.pointer(all.choose(rng).unwrap()).unwrap().clone();
    let place = root.pointer_mut(all.choose(rng).unwrap()).unwrap();
    let odd =
        json!([null, 0, 1, -1, 1e308, -1e308, 5e-324, "", "NaN", "#../", "a\n#b", [], {}, [0]]);
    *place = match (rng.random_range(0..3), place.as_f64()) {
        (0, Some(number)) => json!(number * [-1.0, 1e-9, 1e9, 1.01, 3.0].choose(rng).unwrap()),
        (1, _) => other,
        _ => odd.as_array().unwrap().choose(rng).unwrap().clone(),
    };
}

#[test]
fn damaged_files_never_panic() {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/spec");
    let listing = |folder: &Path| {
        let mut paths: Vec<_> = folder.read_dir().unwrap().map(|e| e.unwrap().path()).collect();
        paths.sort();
        paths
    };
    let mut rng = ChaCha8Rng::seed_from_u64(17);
    for folder in listing(&data).iter().filter(|path| path.is_dir()) {
        let read =
            |path| serde_yaml::from_slice::<serde_yaml::Value>(&fs::read(path).unwrap()).unwrap();
        let clean: Vec<Value> = listing(folder).into_iter().map(|path| json!(read(path))).collect();
        let mut imported = 0;
        for _ in 0..ROUNDS {
            let mut files = clean.clone();
            for _ in 0..rng.random_range(1..4) {
                damage(&mut files[rng.random_range(0..clean.len())], &mut rng);
            }
            let texts: Vec<String> = files.iter().map(Value::to_string).collect();
            let bytes: Vec<&[u8]> = texts.iter().map(String::as_bytes).collect();
            imported += round_trip(&bytes, &Limits::default());
        }
        assert!(imported > ROUNDS / 10, "{}: only {imported} were imported", folder.display());
    }
}
