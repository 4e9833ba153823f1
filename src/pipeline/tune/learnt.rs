//! The calibration with what the counts have shown, and a tuned gate's job on it.

use super::Input;
use crate::formats::device::Strength;
use crate::formats::job::gate::Frame;
use crate::formats::text::quantity::{Angle, Frequency};
use crate::problem::Channel;
use crate::tune::{Learnt, Setting, TuningOutcome, qubits_of};
use crate::{Device, Job};

/// Enough for 1 Hz.
const FREQUENCY_DIGITS: usize = 11;
const STRENGTH_DIGITS: usize = 5;

/// The frequencies, anharmonicities and strengths are the measured ones, and the carriers the gates'.
pub fn device(calibration: &Device, inputs: &[Input], outcome: &TuningOutcome) -> Device {
    let mut device = calibration.clone();
    let moved = |value: &mut Frequency, by: f64| {
        *value = Frequency::rounded(value.value() + by, FREQUENCY_DIGITS);
    };
    for Learnt { name, detuning, anharmonicity_change, channel, gain, .. } in &outcome.qubits {
        for mode in device.modes.iter_mut().filter(|mode| mode.name == *name) {
            // A fluxonium or a custom mode has no such keys: only the file's comment tells of it.
            mode.frequency.iter_mut().for_each(|frequency| moved(frequency, detuning.0));
            if let Some((anharmonicity, change)) =
                mode.anharmonicity.as_mut().zip(*anharmonicity_change)
            {
                moved(anharmonicity, change.0);
            }
        }
        for drive in device
            .channels
            .iter_mut()
            .filter(|own| own.name == *channel)
            .flat_map(|c| &mut c.drives)
        {
            if let Strength::Frequency(strength) = &mut drive.strength {
                *strength = Frequency::rounded(strength.value() * gain, STRENGTH_DIGITS);
            }
        }
    }
    for (input, gate) in inputs.iter().zip(&outcome.gates) {
        set_carriers(&mut device, &input.contents.problem.hardware.channels, &gate.tuned);
    }
    device
}

/// `device.yaml`: the device, under what it cannot hold.
pub fn file(device: &Device, outcome: &TuningOutcome) -> String {
    let mut lines =
        vec![format!("The lab's calibration, with what {} shots showed.", outcome.shots)];
    for Learnt { name, detuning, anharmonicity_change, channel, gain, .. } in &outcome.qubits {
        let khz = |(value, deviation): (f64, f64)| {
            format!("{:+.1} +/- {:.1} kHz", 1e6 * value, 1e6 * deviation)
        };
        let anharmonicity = anharmonicity_change.map_or("not measured".into(), khz);
        lines.push(format!(
            "{name}: frequency {}, anharmonicity {anharmonicity}, strength of {channel} {:+.2} %",
            khz(*detuning),
            100.0 * (gain - 1.0)
        ));
    }
    let comment = |line: &String| format!("# {}\n", line.replace(char::is_control, " "));
    lines.iter().map(comment).collect::<String>() + &device.to_yaml()
}

/// The input's job on the `learnt` device. `frames` are its own, by modelled mode.
pub fn job(input: &Input, learnt: &Device, frames: &[f64], setting: &Setting) -> Job {
    let (problem, mut device) = (&input.contents.problem, learnt.clone());
    set_carriers(&mut device, &problem.hardware.channels, setting);
    device.awgs = device.awgs.iter().map(|awg| awg.spelled_out()).collect();
    let mut job = input.contents.job.clone().with_device(device);

    let (names, mut frames) =
        (problem.hardware.modes.iter().map(|mode| mode.name.clone()), frames.to_vec());
    let qubits = qubits_of(problem).map(|(modes, _)| modes).unwrap_or_default();
    for (position, mode) in qubits.into_iter().enumerate() {
        frames[mode] = setting.frames[position];
        if setting.z_phases[position] != problem.gate.z_phases[mode] {
            let name = problem.hardware.modes[mode].name.clone();
            job.gate.z_phases.insert(name, Angle::new(setting.z_phases[position]));
        }
    }
    job.gate.frame = Frame::Given(names.zip(frames.into_iter().map(Frequency::new)).collect());
    job
}

fn set_carriers(device: &mut Device, channels: &[Channel], setting: &Setting) {
    for (channel, carrier) in channels.iter().zip(&setting.carriers) {
        for own in device.channels.iter_mut().filter(|own| own.name == channel.name) {
            own.carrier = carrier.map(Frequency::new);
        }
    }
}
