use num_complex::Complex64;

use super::{columns, csv};

const PULSE: [(f64, f64); 4] = [(0.1, 0.02), (0.4, -0.03), (0.3, 0.05), (0.2, 0.01)];

/// The samples at 1 GS/s, and all that is said of them.
fn read(text: &str) -> Result<(Vec<Complex64>, String), String> {
    let table = csv::read(text.as_bytes(), PULSE.len());
    let table = table.map_err(|error| format!("line {:?}: {}", error.line, error.message))?;
    let (samples, note) = columns::samples(&table, 1.0)?;
    Ok((samples, table.notes.into_iter().chain(note).collect()))
}

/// `row` has `I`, `Q`, the modulus `A`, the phase in degrees `P`, the index `K` and the time in µs `T`.
fn file(heading: &str, row: &str) -> String {
    let line = |(k, &(i, q)): (usize, &(f64, f64))| {
        let (modulus, phase) = Complex64::new(i, q).to_polar();
        let values = [i, q, modulus, phase.to_degrees(), k as f64, k as f64 / 1e3];
        let fill = |row: String, (mark, value): (char, f64)| row.replace(mark, &value.to_string());
        "IQAPKT".chars().zip(values).fold(format!("{row}\n"), fill)
    };
    format!("{heading}\n") + &PULSE.iter().enumerate().map(line).collect::<String>()
}

#[test]
fn an_ordinary_file_gives_the_clean_ones_samples_and_says_what_was_taken() {
    for (heading, row, said) in [
        ("", "I,Q", ""),
        ("I,Q", "I,Q", ""),
        ("# I Q", "I Q", ""),
        (",I,Q", ",I,Q,", ""),
        ("Pulse 7; of Q1\n,\nI,Q\n----,----", "I,Q\n", ""),
        ("q0_I,q0_Q", "I,Q", "I is column 1 (`q0_I`)"),
        ("q0.I,q0.Q", "I,Q", "Q is column 2 (`q0.Q`)"),
        ("Q1 real,Q1 imag", "I,Q", "I is column 1"),
        ("d0_Q,d0_I", "Q,I", "I is column 2 (`d0_I`)"),
        ("imaginary,real", "Q,I", "I is column 2"),
        ("Q0,I0", "Q,I", "I is column 2"),
        ("Quadrature,In-phase", "Q,I", "I is column 2"),
        ("t,waveQ,waveI\nus,V,V", "T,Q,I", "I is column 3"),
        ("ch1,ch2", "I,Q", "I is column 1 (`ch1`)"),
        ("amplitude,phase (deg)", "A,P", "φ is column 2"),
        ("times_us,I,Q", "T,I,Q", "column 1 (`times_us`), of times, was left out"),
        ("", "T,I,Q", "column 1, of times, was left out"),
        ("", "I,Q,T", "column 3, of times, was left out"),
        (",t,I,Q,abs", "K,T,I,Q,A", "column 5 (`abs`) was left out"),
        ("I,Q,remark", "I,Q,checked", "column 3, of text, was left out"),
        ("Pulse 7,\n,", "I,Q", ""),
        ("0,1", "I,Q", "line 1, `0,1`, was read as a heading"),
        (",0,1", "K,I,Q", "column 1, of indices, was left out"),
    ] {
        let (samples, note) =
            read(&file(heading, row)).unwrap_or_else(|e| panic!("{heading}: {e}"));
        let misses = samples.iter().zip(PULSE).map(|(z, (i, q))| (z - Complex64::new(i, q)).norm());
        assert!(samples.len() == 4 && misses.sum::<f64>() < 1e-12, "{heading}: {samples:?}");
        assert!(note.contains(said) && note.is_empty() == said.is_empty(), "{heading}: {note}");
    }
}

#[test]
fn times_beside_one_real_column_are_not_played() {
    let real: Vec<_> = PULSE.iter().map(|&(i, _)| Complex64::from(i)).collect();
    for (heading, row) in [("", "T,I"), ("", "I,T"), ("times_us,v", "T,I"), ("0", "I")] {
        assert_eq!(read(&file(heading, row)).unwrap().0, real, "{heading} {row}");
    }
}

#[test]
fn samples_that_look_like_a_heading_or_like_times_stay_samples() {
    for (text, count) in [("0,1\n0,1\n0,0.5\n", 3), ("0\n0.2\n0.1\n", 3), ("0,0\n.1,0\n.2,0\n", 3)]
    {
        let (samples, note) = read(text).unwrap();
        assert!(samples.len() == count && !note.is_empty(), "{text}: {samples:?} {note}");
    }
    let (ramp, _) = read("I,Q\n0,0.5\n0.001,0.5\n0.002,0.5\n").unwrap();
    assert_eq!(ramp[2], Complex64::new(0.002, 0.5));
}

#[test]
fn a_missing_sample_is_refused_with_its_line() {
    for gap in ["#N/A,#N/A", "#VALUE!,#VALUE!", "-,-", "—,—", ",", "NA,NA", "\"\",\"\"", ",0.1"]
    {
        for text in [format!("0.1,0\n{gap}\n0.2,0\n"), format!("I,Q\n{gap}\n0.2,0\n")] {
            assert!(read(&text).unwrap_err().starts_with("line Some(2)"), "{text}");
        }
    }
    assert!(read("nan,0\n").unwrap_err().contains("not a finite number"));
    for gap in ["", "\"\"", "#N/A", "-"] {
        for text in [format!("0.1\n{gap}\n0.2\n"), format!("amp\n{gap}\n0.2\n")] {
            assert!(read(&text).unwrap_err().starts_with("line Some(2)"), "{text}");
        }
    }
}

#[test]
fn columns_that_are_not_understood_are_refused_by_name() {
    for (heading, row, said) in [
        ("amplitude,phase", "A,P", "column 2 (`phase`) has no unit"),
        ("amplitude,detuning", "I,Q", "(`detuning`) are not I and Q"),
        ("d0_I,d1_I", "I,Q", "are not I and Q"),
        ("time (us),I,Q", "K,I,Q", "column 1 (`time (us)`) is of times that do not suit"),
        ("imag", "Q", "only a part"),
        ("I,Q", "I,", "Q is empty"),
    ] {
        let refusal = read(&file(heading, row)).unwrap_err();
        assert!(refusal.contains(said), "{heading}: {refusal}");
    }
}
