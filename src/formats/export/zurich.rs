//! For Zurich Instruments: CSV files, and a SeqC program that plays them once.

use super::{File, Output, Program, Revision, Writer};
use crate::formats::text::quantity::Frequency;
use crate::problem::Channel;

/// LabOne's compiler rounds x · 32767, but its Python toolkit truncates it. Printed this far away
/// from zero, a 16-bit sample gives its own code under both.
const NUDGE: f64 = 2e-12;

/// The time that LabOne Q gives an HDAWG's oscillators to reset. An SHFSG's need less.
const RESET_NS: f64 = 80.0;

/// What a program waits for before it plays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trigger {
    None,
    Digital1,
    Digital2,
    Dio,
    Zsync,
}

impl Trigger {
    /// Only a gate on one channel of an HDAWG has nothing to keep in step with.
    pub(super) fn usual(channels: &[Channel], outputs: &[Output]) -> Self {
        let is_alone = channels.len() == 1 && outputs.iter().all(|o| o.awg.carriers.is_none());
        if is_alone { Self::None } else { Self::Digital1 }
    }

    fn wait(self) -> Option<&'static str> {
        match self {
            Self::None => None,
            Self::Digital1 => Some("waitDigTrigger(1);"),
            Self::Digital2 => Some("waitDigTrigger(2);"),
            Self::Dio => Some("waitDIOTrigger();"),
            Self::Zsync => Some("waitZSyncTrigger();"),
        }
    }
}

/// Whether the instrument's own oscillator multiplies the samples.
fn is_modulated(writer: &Writer, output: &Output) -> bool {
    let modulates = output.awg.carriers.is_some() || output.channel.intermediate_frequency != 0.0;
    writer.revision > Revision::First && output.channel.carrier.is_some() && modulates
}

/// The nodes under which the modulated program plays I cos − q_sign Q sin on the carrier.
pub fn settings(writer: &Writer, output: &Output) -> Option<String> {
    let channel = output.channel;
    let (carrier, offset) = (channel.carrier?, channel.intermediate_frequency);
    let [centre, up, turned] = [carrier - offset, offset, -channel.q_sign * offset]
        .map(|f| Frequency::rounded(f + 0.0, 10));
    is_modulated(writer, output).then(|| match output.awg.carriers {
        // With these nodes an HDAWG multiplies I + iQ by exp(−iωt).
        None => format!(
            "put the mixer's local oscillator at {centre}, and set `oscs/n/freq` to {turned}, both \
             `sines/n/oscselect` to that oscillator, their `phaseshift` to 90 and 0, both \
             `awgs/n/outputs/n/modulation/mode` to 6, the `gains` of those outputs to 1, 0 and 0, \
             1, and `system/awg/oscillatorcontrol` to 1"
        ),
        Some(_) => format!(
            "set the synthesizer's `centerfreq` to {centre} and, under `sgchannels/n`, \
             `oscs/0/freq` to {up}, `sines/0/oscselect` and `phaseshift` to 0, \
             `awg/modulation/enable` and `awg/outputamplitude` to 1, and the `gains` of \
             `awg/outputs/0` and `1` to 1, -1 and 1, 1{}",
            if channel.q_sign < 0.0 { "; for `q_sign: -1`, negate the file of Q" } else { "" }
        ),
    })
}

pub fn program(writer: &Writer, output: &Output) -> Program {
    let mut preamble = Vec::new();
    if writer.revision > Revision::First {
        // It is the same on every channel, modulated or not, so that they start together.
        let zeros =
            ((RESET_NS * output.channel.awg.rate).round() as usize).max(output.awg.min_samples);
        let pause = format!("playZero({});", zeros.next_multiple_of(output.awg.granularity));
        preamble.extend(writer.trigger.wait().map(String::from));
        preamble.extend(["resetOscPhase();".into(), pause]);
    }
    let stem = &output.stem;
    // For a single sideband, I and Q must each reach both of the modulator's outputs.
    let body = if is_modulated(writer, output) {
        format!(r#"playWave(1, 2, "{stem}.I", 1, 2, "{stem}.Q");"#)
    } else {
        format!(r#"playWave("{stem}");"#)
    };
    Program { preamble, body }
}

pub fn files(writer: &Writer, output: &Output) -> Vec<File> {
    let mut files = if is_modulated(writer, output) {
        output.file_per_column("csv", |values| csv(&[values]))
    } else {
        let columns: Vec<_> = output.columns().into_iter().map(|(_, values)| values).collect();
        vec![(format!("{}.csv", output.stem), csv(&columns))]
    };
    let text = program(writer, output).text(writer, output, "//");
    files.push((format!("{}.seqc", output.stem), text.into_bytes()));
    files
}

fn csv(columns: &[impl AsRef<[f64]>]) -> Vec<u8> {
    let row = |k: usize| {
        let values: Vec<_> = columns.iter().map(|values| decimal(values.as_ref()[k])).collect();
        values.join(",") + "\n"
    };
    (0..columns[0].as_ref().len()).map(row).collect::<String>().into_bytes()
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
