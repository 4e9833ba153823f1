//! The `pulses` and `waveforms` of a QUA configuration.

use serde_json::{Map, json};

use super::{File, Output, json_file};

/// The baseband outputs take volts, and the MW-FEM fractions of its port's full-scale power.
pub fn full_scale(output: &Output) -> f64 {
    output.awg.volts.unwrap_or(1.0)
}

pub fn file(outputs: &[Output]) -> File {
    let (mut pulses, mut waveforms) = (Map::new(), Map::new());
    for output in outputs {
        let rate = output.channel.awg.rate;
        // QUA compresses a waveform with loss unless one of these is given, and refuses both.
        let (option, value) =
            if rate == 1.0 { ("max_allowed_error", 0.0) } else { ("sampling_rate", rate * 1e9) };
        let mut roles = Map::new();
        for (column, values) in output.columns() {
            let name = output.name_of(column);
            let samples: Vec<_> = values.iter().map(|value| value * full_scale(output)).collect();
            let role = if output.channel.carrier.is_some() { column } else { "single" };
            roles.insert(role.into(), name.clone().into());
            waveforms.insert(name, json!({"type": "arbitrary", "samples": samples, option: value}));
        }
        let nanoseconds = (output.length() as f64 / rate).round() as u64;
        let pulse = json!({"operation": "control", "length": nanoseconds, "waveforms": roles});
        pulses.insert(format!("{}.pulse", output.stem), pulse);
    }
    json_file("config.json".into(), &json!({"pulses": pulses, "waveforms": waveforms}))
}

pub fn note(output: &Output) -> Option<String> {
    let volts = output.awg.volts?;
    output.samples.iter().any(|sample| sample.re.max(sample.im) == 1.0).then(|| {
        format!(
            "a sample is exactly +{volts} V, which the {} may refuse; `limit: 0.999` on the \
             channel avoids it",
            output.awg.instrument
        )
    })
}
