//! One channel's samples as CSV, WAV and NPY. Each holds a row a sample: one value, or I and Q.

use std::io::{self, Cursor, Write};

use npyz::WriterBuilder;
use num_complex::Complex64;

use crate::problem::Channel;
use crate::signal::Samples;

/// How far from a DAC code, in codes, a decimal may lie and still stand for it.
const CODE_TOLERANCE: f64 = 1e-3;

/// A binary copy of the CSV's samples.
#[derive(Clone, Copy, Debug)]
pub enum Binary {
    /// 32-bit floats, at a thousandth of the true rate.
    Wav,
    /// 64-bit floats, of shape (n,) or (n, 2).
    Npy,
}

impl Binary {
    pub const ALL: [Self; 2] = [Self::Wav, Self::Npy];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Npy => "npy",
        }
    }

    pub fn encode(self, channel: &Channel, samples: &[Complex64]) -> Vec<u8> {
        let mut file = Cursor::new(Vec::new());
        match self {
            Self::Wav => write_wav(&mut file, channel, samples).map_err(io::Error::other),
            Self::Npy => write_npy(&mut file, channel, samples),
        }
        .expect("a valid header and memory to write to");
        file.into_inner()
    }

    /// Checks that `file` holds `samples`, or says where it first differs.
    pub fn check(
        self,
        file: &[u8],
        channel: &Channel,
        samples: &[Complex64],
    ) -> Result<(), String> {
        let (found, tolerance) = match self {
            Self::Wav => (read_wav(file, channel)?, f64::from(f32::EPSILON)),
            Self::Npy => (read_npy(file, channel, samples.len())?, 1e-9),
        };
        let columns = columns(channel);
        if found.len() != samples.len() * columns {
            let (found, expected) = (found.len() / columns, samples.len());
            return Err(format!("it has {found} samples, and the CSV has {expected}"));
        }
        for (index, (found, expected)) in
            found.into_iter().zip(values(channel, samples)).enumerate()
        {
            if found.is_nan() || (found - expected).abs() > tolerance {
                let row = index / columns + 1;
                return Err(format!("row {row} has {found:.9}, and the CSV has {expected:.9}"));
            }
        }
        Ok(())
    }
}

fn columns(channel: &Channel) -> usize {
    if channel.carrier.is_some() { 2 } else { 1 }
}

/// The values row by row. Adding zero turns −0 into 0.
fn values(channel: &Channel, samples: &[Complex64]) -> impl Iterator<Item = f64> {
    let columns = columns(channel);
    samples.iter().flat_map(move |z| [z.re + 0.0, z.im + 0.0].into_iter().take(columns))
}

pub fn write_csv(channel: &Channel, samples: &[Complex64]) -> Vec<u8> {
    let decimals = if channel.awg.bits <= 24 { 12 } else { 17 };
    let columns = columns(channel);
    let mut file = Vec::with_capacity(samples.len() * columns * (decimals + 4));
    for (index, value) in values(channel, samples).enumerate() {
        let end = if (index + 1) % columns == 0 { '\n' } else { ',' };
        write!(file, "{value:.decimals$}{end}").expect("memory to write to");
    }
    file
}

/// Reads a CSV. A decimal that stands for a DAC code becomes exactly that code's value.
pub fn read_csv(file: &[u8], channel: &Channel, max_rows: usize) -> Result<Samples, String> {
    let text = str::from_utf8(file).map_err(|_| "it is not UTF-8 text")?;
    let rows = text.trim_start_matches('\u{feff}').trim_end().lines();
    if rows.clone().nth(max_rows).is_some() {
        return Err(format!("it has more rows than the limit of {max_rows} samples"));
    }
    rows.enumerate()
        .map(|(index, row)| {
            read_row(row, channel).map_err(|why| format!("row {} {why}", index + 1))
        })
        .collect()
}

fn read_row(row: &str, channel: &Channel) -> Result<Complex64, String> {
    let full_scale = channel.awg.full_scale();
    let read = |field: &str| match field.trim().parse::<f64>() {
        Ok(value) if value.abs() <= 1.0 => {
            let code = (value * full_scale).round();
            let is_code = (value * full_scale - code).abs() < CODE_TOLERANCE;
            Ok(if is_code { code / full_scale } else { value })
        }
        _ => Err(format!("has `{field:.40}`, which is not a number from -1 to 1")),
    };
    match (channel.carrier, row.split_once(',')) {
        (Some(_), Some((i, q))) => Ok(Complex64::new(read(i)?, read(q)?)),
        (Some(_), None) => Err("has one column, and an I/Q channel needs two".into()),
        (None, Some(_)) => {
            Err("has a comma, and a channel without a carrier has one column".into())
        }
        (None, None) => Ok(read(row)?.into()),
    }
}

fn wav_spec(channel: &Channel) -> hound::WavSpec {
    let channels = columns(channel) as u16;
    // The header's bytes a second must fit in 32 bits too, which hound does not check.
    let highest = u32::MAX / (4 * u32::from(channels));
    let sample_rate = ((channel.awg.rate * 1e6).round() as u32).clamp(1, highest);
    hound::WavSpec {
        channels,
        sample_rate,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    }
}

fn write_wav(
    file: &mut Cursor<Vec<u8>>,
    channel: &Channel,
    samples: &[Complex64],
) -> hound::Result<()> {
    let mut writer = hound::WavWriter::new(file, wav_spec(channel))?;
    for value in values(channel, samples) {
        writer.write_sample(value as f32)?;
    }
    writer.finalize()
}

fn read_wav(file: &[u8], channel: &Channel) -> Result<Vec<f64>, String> {
    let unreadable = |error| format!("it cannot be read ({error})");
    let reader = hound::WavReader::new(file).map_err(unreadable)?;
    let expected = wav_spec(channel);
    if reader.spec() != expected {
        let (channels, rate) = (expected.channels, expected.sample_rate);
        return Err(format!("its header does not state {channels} × 32-bit floats at {rate} Hz"));
    }
    reader.into_samples::<f32>().map(|value| value.map(f64::from).map_err(unreadable)).collect()
}

fn npy_shape(channel: &Channel, rows: usize) -> Vec<u64> {
    if channel.carrier.is_some() { vec![rows as u64, 2] } else { vec![rows as u64] }
}

fn write_npy(file: &mut impl Write, channel: &Channel, samples: &[Complex64]) -> io::Result<()> {
    let options =
        npyz::WriteOptions::new().default_dtype().shape(&npy_shape(channel, samples.len()));
    let mut writer = options.writer(file).begin_nd()?;
    writer.extend(values(channel, samples))?;
    writer.finish()
}

/// npyz's reader believes the sizes in a header, so the header is compared here and not parsed.
fn read_npy(file: &[u8], channel: &Channel, rows: usize) -> Result<Vec<f64>, String> {
    let (header, data) = file
        .strip_prefix(b"\x93NUMPY\x01\x00")
        .and_then(<[u8]>::split_first_chunk)
        .and_then(|(length, rest)| rest.split_at_checked(u16::from_le_bytes(*length).into()))
        .ok_or("it is not an NPY file of version 1")?;
    let header = String::from_utf8_lossy(header).replace(' ', "").replace(",)", ")");
    let shape: Vec<_> = npy_shape(channel, rows).iter().map(u64::to_string).collect();
    let shape = format!("({})", shape.join(","));
    let entries = ["'descr':'<f8'", "'fortran_order':False", &format!("'shape':{shape}")];
    if !entries.iter().all(|entry| header.contains(entry)) {
        return Err(format!("its header does not state 64-bit floats in the CSV's shape, {shape}"));
    }
    Ok(data.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::problem::{Awg, Bound};

    fn channel(bits: u32, rate: f64, carrier: Option<f64>) -> Channel {
        let awg =
            Awg { rate, bits, bandwidth: None, granularity: 1, min_samples: 1, max_samples: None };
        let (name, bound) = ("d0".into(), Bound::Modulus);
        Channel {
            name,
            awg,
            carrier,
            q_sign: 1.0,
            limit: 1.0,
            bound,
            drives: Vec::new(),
            intermediate_frequency: 0.0,
            line: Default::default(),
        }
    }

    #[test]
    fn a_csv_has_decimal_points_and_no_negative_zero() {
        let samples = [Complex64::new(1.0, -0.0), Complex64::new(-1.0 / 127.0, 0.0)];
        let file = write_csv(&channel(8, 1.0, Some(5.0)), &samples);
        assert_eq!(file, b"1.000000000000,0.000000000000\n-0.007874015748,0.000000000000\n");
    }

    #[test]
    fn a_wav_header_states_a_thousandth_of_the_rate_without_overflow() {
        for (rate, stated) in
            [(2.4, 2_400_000), (100.0, 100_000_000), (1e4, u32::MAX / 8), (1e-9, 1)]
        {
            let file = Binary::Wav.encode(&channel(16, rate, Some(5.0)), &[Complex64::ONE]);
            assert_eq!(file[24..28], stated.to_le_bytes());
        }
    }

    #[test]
    fn a_bad_row_is_named() {
        let iq = channel(16, 1.0, Some(5.0));
        for row in ["0.5", "0.5,NaN", "0,5,0,5", "1.5,0.0", "I,Q"] {
            let why = read_csv(format!("0.0,0.0\n{row}\n").as_bytes(), &iq, 2).unwrap_err();
            assert!(why.starts_with("row 2 "), "{why}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(0), ..ProptestConfig::default() })]

        #[test]
        fn every_file_holds_the_codes_and_shows_a_change_of_one(
            bits in 2u32..=22,
            is_iq: bool,
            values in prop::collection::vec((-1.0..1.0, -1.0..1.0), 1..40),
        ) {
            let channel = channel(bits, 2.4, is_iq.then_some(5.0));
            let full_scale = channel.awg.full_scale();
            let quantise = |x: f64| (x * full_scale).round() / full_scale;
            let sample = |&(i, q)| Complex64::new(quantise(i), if is_iq { quantise(q) } else { 0.0 });
            let samples: Samples = values.iter().map(sample).collect();
            prop_assert_eq!(&read_csv(&write_csv(&channel, &samples), &channel, 40).unwrap(), &samples);

            let mut changed = samples.clone();
            changed[0].re += 1.0 / full_scale;
            for binary in Binary::ALL {
                let file = binary.encode(&channel, &samples);
                prop_assert_eq!(binary.check(&file, &channel, &samples), Ok(()));
                prop_assert!(binary.check(&file, &channel, &changed).unwrap_err().starts_with("row 1 "));
                prop_assert!(binary.check(&file[..file.len() - 1], &channel, &samples).is_err());
            }
        }
    }
}
