//! Takes what is believed of the errors out of the frames and the samples.

use super::Session;
use crate::Error;
use crate::tune::TuningWarning;
use crate::tune::gate::TunableGate;
use crate::tune::imitate::imitate;

/// A frame is first moved when it is this many standard deviations off.
const CERTAIN: f64 = 5.0;
/// Frames are whole numbers of Hz.
const HERTZ: f64 = 1e9;
/// Above this infidelity, a two-qubit gate's twin is fitted to it before a correction.
const FAR: f64 = 2e-3;

impl Session<'_> {
    /// A frame or a gate that the counts cannot tell from a perfect one is left as it is.
    pub(super) fn correct(&mut self) -> Result<(), Error> {
        self.update_twins()?;
        self.move_frames()?;
        let assessment = self.assess();
        let readings = assessment.readings();
        let assessment = assessment.realigned();
        let wanted = assessment.corrections();
        for (index, reading) in readings.iter().enumerate() {
            let (track, control) = (&mut self.tracks[index], self.control);
            track.corrected |= reading.is_significant;
            if track.corrected {
                let gain = track.gain;
                self.change(index, |gate| gate.steer(&wanted[index], gain, control))?;
            }
        }
        let goals = self.assess().realigned().goals;
        for ((gate, goal), track) in self.setup.gates.iter_mut().zip(goals).zip(&self.tracks) {
            if track.corrected {
                gate.goal = goal;
            }
        }
        Ok(())
    }

    /// Gives each gate that got no better its own samples back, and says whether there was one.
    pub(super) fn restore(&mut self) -> Result<bool, Error> {
        let mut restored = false;
        // After a drift, the first figure is that of another device.
        let drifted =
            self.outcome.warnings.iter().any(|w| matches!(w, TuningWarning::Drift { .. }));
        for index in 0..self.tracks.len() {
            let track = &mut self.tracks[index];
            let figures = track.before.zip(track.last);
            let is_no_better =
                figures.is_some_and(|(before, now)| now.infidelity >= before.infidelity);
            if track.corrected && is_no_better && !drifted {
                (track.corrected, restored) = (false, true);
                let given = track.given.clone();
                self.change(index, |gate| {
                    let frames = gate.goal.frames.clone();
                    gate.adopt(&given);
                    for (position, &frame) in frames.iter().enumerate() {
                        if frame != given.frames[position] {
                            gate.move_frame(position, frame);
                        }
                    }
                    Ok(())
                })?;
            }
        }
        Ok(restored)
    }

    fn update_twins(&mut self) -> Result<(), Error> {
        let (ladders, is_first) = (self.ladders(), !std::mem::replace(&mut self.amplified, true));
        let learnt = if is_first { self.learnt()? } else { Vec::new() };
        let model = &self.setup.model;
        for (index, TunableGate { pulse, .. }) in self.setup.gates.iter_mut().enumerate() {
            learnt.iter().for_each(|qubit| pulse.amplify(&qubit.channel, qubit.gain));
            pulse.match_ladders(&ladders, self.control)?;
            if pulse.qubits.len() > 1
                && self.tracks[index].last.is_some_and(|last| last.infidelity > FAR)
            {
                let measured = model.actions[index].unitary(&model.unknowns, &self.belief.mean);
                imitate(pulse, &measured, is_first, self.control)?;
                pulse.match_ladders(&ladders, self.control)?;
            }
        }
        Ok(())
    }

    fn move_frames(&mut self) -> Result<(), Error> {
        let model = &self.setup.model;
        let believed: Vec<_> =
            model.of_qubit.iter().map(|own| self.belief.of(model, own.frequency)).collect();
        for gate in &self.setup.gates {
            for (&qubit, frame) in gate.pulse.qubits.iter().zip(&gate.goal.frames) {
                let (frequency, deviation) = believed[qubit];
                self.reframed[qubit] |= (frame - frequency).abs() > CERTAIN * deviation;
            }
        }
        for index in 0..self.setup.gates.len() {
            let qubits = self.setup.gates[index].pulse.qubits.iter().enumerate();
            let frame = |qubit: usize| (believed[qubit].0 * HERTZ).round() / HERTZ;
            let moves: Vec<_> =
                qubits.filter(|(_, q)| self.reframed[**q]).map(|(p, &q)| (p, frame(q))).collect();
            if !moves.is_empty() {
                self.change(index, |gate| {
                    moves
                        .into_iter()
                        .for_each(|(position, frame)| gate.move_frame(position, frame));
                    Ok(())
                })?;
            }
        }
        Ok(())
    }

    /// Changes a gate, and moves the belief by what its twin makes of that.
    fn change(
        &mut self,
        index: usize,
        change: impl FnOnce(&mut TunableGate) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (gate, model) = (&mut self.setup.gates[index], &mut self.setup.model);
        let (before, samples) =
            (gate.pulse.nominal(0.0, self.control)?, gate.pulse.samples.clone());
        change(gate)?;
        let after = gate.pulse.nominal(0.0, self.control)?;
        let change = before.unitary.ad_mul(&after.unitary);
        self.belief.follow(model, index, &change, gate.pulse.effort_since(&samples));
        model.actions[index].nominal.lost = after.lost;
        Ok(())
    }
}
