//! For Zurich Instruments: a CSV file, and a SeqC program that plays it once.

use super::{File, Track};

/// LabOne's compiler rounds x · 32767, but its Python toolkit truncates it. Printed this far away
/// from zero, a 16-bit sample gives its own code under both.
const NUDGE: f64 = 2e-12;

pub fn files(track: &Track, remarks: &[String]) -> Vec<File> {
    let (stem, columns) = (&track.stem, track.columns());
    let row = |k: usize| {
        let values: Vec<_> = columns.iter().map(|(_, values)| decimal(values[k])).collect();
        values.join(",") + "\n"
    };
    let csv: String = (0..track.length()).map(row).collect();

    let mut program: String = remarks.iter().map(|remark| format!("// {remark}\n")).collect();
    program += &format!("playWave(\"{stem}\");\n");
    vec![(format!("{stem}.csv"), csv.into_bytes()), (format!("{stem}.seqc"), program.into_bytes())]
}

/// Always with a point: a file of integers would be read as raw codes.
fn decimal(value: f64) -> String {
    let nudge = if value == 0.0 { 0.0 } else { NUDGE.copysign(value) };
    format!("{:.12}", (value + nudge).clamp(-1.0, 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_survives_rounding_and_truncation() {
        for code in (-32767..=32767).map(f64::from) {
            let scaled = decimal(code / 32767.0).parse::<f64>().unwrap() * 32767.0;
            assert_eq!((scaled.round(), scaled.trunc()), (code, code));
        }
    }
}
