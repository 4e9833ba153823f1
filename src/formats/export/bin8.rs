//! Keysight's BIN8: one signal as bare signed bytes.

use super::{File, Output};

pub const FULL_SCALE: f64 = 127.0;

pub fn files(output: &Output) -> Vec<File> {
    output.file_per_column("bin", |values| {
        values.iter().map(|value| ((value * FULL_SCALE).round() as i8).cast_unsigned()).collect()
    })
}
