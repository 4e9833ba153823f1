//! One step that plays: by the rule where that holds, else after a wait or with new samples.

use super::predistortion::Predistortion;
use super::timeline::{next_start, wrapped};
use super::{Clip, Mend, Part, Placed, Setting, Timeline};
use crate::context::{Context, Score, Window};
use crate::{Control, Error, InputError};

/// The longest wait for frames to align, in ns, once a compile has failed too.
const LONG_WAIT: f64 = 1000.0;
/// The aligned starts that are simulated before a wait is given up.
const STARTS_TRIED: usize = 8;
/// A delay of under this many ns is rounding.
const NO_DELAY: f64 = 1e-2;

pub struct Play<'a> {
    pub index: usize,
    pub parts: &'a [&'a Part],
    pub setting: Setting<'a>,
    pub control: &'a Control,
}

impl Play<'_> {
    pub fn place(
        &self,
        timeline: &mut Timeline,
        predistortion: &mut Predistortion,
    ) -> Result<Vec<(Placed, Window)>, Error> {
        let clips: Vec<_> = self.parts.iter().map(|part| &part.clip).collect();
        let (due, first) = (timeline.due(&clips), timeline.start_for(&clips));
        let (start, recompiled) = self.mended(timeline, first)?;
        let mut delays = Vec::new();
        if first - due > NO_DELAY {
            delays.push(if first > next_start(&clips, due) + NO_DELAY {
                Mend::Gap
            } else {
                Mend::Grid
            });
        }
        delays.extend((start > first).then_some(Mend::Aligned));

        timeline.seek(start);
        let clips = clips.iter().zip(&recompiled).map(|(own, new)| new.as_ref().unwrap_or(own));
        let clips: Vec<_> = clips.collect();
        let window = |(part, clip): (&&Part, &&Clip)| {
            part.window((clip, start), timeline, self.setting.each)
        };
        let mut windows: Vec<_> = self.parts.iter().zip(&clips).map(window).collect();
        timeline.play(&clips).map_err(|overdrive| {
            let channel = &self.setting.chip.hardware.channels[overdrive.channel].name;
            let on_it = clips.iter().filter(|clip| clip.channels.contains(&overdrive.channel));
            self.refusal(match on_it.count() {
                1 if !overdrive.is_shared => {
                    format!("it passes the limit of `{channel}`: compile it again on this device")
                }
                _ => format!("together these gates pass the limit of `{channel}`: play them apart"),
            })
        })?;
        for (part, clip) in self.parts.iter().zip(clips) {
            part.follow_up((clip, start), timeline, predistortion, self.control)?;
        }
        for Window { modes, pending, z_phases, .. } in &mut windows {
            z_phases.extend(
                modes
                    .iter()
                    .zip(&*pending)
                    .map(|(&m, before)| wrapped(timeline.pending(m) - before)),
            );
        }
        let placed = |(part, recompiled): (&&Part, &Option<Clip>)| {
            let own = [
                part.retuned.then_some(Mend::Carrier),
                recompiled.as_ref().map(|_| Mend::Compiled),
                part.predistorted.then_some(Mend::Predistorted),
            ];
            Placed {
                step: self.index,
                play: part.name.clone(),
                start_ns: start,
                duration_ns: part.clip.duration,
                delay_ns: if delays.is_empty() { 0.0 } else { start - due },
                mends: delays.iter().copied().chain(own.into_iter().flatten()).collect(),
            }
        };
        Ok(self.parts.iter().zip(&recompiled).map(placed).zip(windows).collect())
    }

    /// The start, and new samples for the parts that need them. A short wait comes first, since it
    /// keeps the samples that a lab has tried.
    fn mended(&self, timeline: &Timeline, first: f64) -> Result<(f64, Vec<Option<Clip>>), Error> {
        let holds = |part: &&Part| part.holds(timeline, first, self.control);
        let holds: Vec<bool> = self.parts.iter().map(holds).collect::<Result<_, _>>()?;
        let mut clips = vec![None; holds.len()];
        if !holds.contains(&false) {
            return Ok((first, clips));
        }
        let short = self.parts.iter().map(|part| part.clip.duration).fold(0.0, f64::max);
        if let Some(start) = self.aligned_start(timeline, first, short.min(LONG_WAIT))? {
            return Ok((start, clips));
        }
        for (index, part) in self.parts.iter().enumerate().filter(|(index, _)| !holds[*index]) {
            let why = match part.recompiled(timeline, first, self.control)? {
                Ok(clip) => {
                    clips[index] = Some(clip);
                    continue;
                }
                Err(why) => why,
            };
            let start = self.aligned_start(timeline, first, LONG_WAIT)?.ok_or_else(|| {
                self.refusal(format!(
                    "`{}` is another gate at this time and after these Z phases, and no short wait \
                     mends that. Compiled for this start, {why}: give the gate a longer duration",
                    part.name
                ))
            })?;
            return Ok((start, vec![None; holds.len()]));
        }
        Ok((first, clips))
    }

    /// A start within `longest` at which every part holds, if idling until then costs no more than a
    /// gate may.
    fn aligned_start(
        &self,
        timeline: &Timeline,
        first: f64,
        longest: f64,
    ) -> Result<Option<f64>, Error> {
        let clips: Vec<_> = self.parts.iter().map(|part| &part.clip).collect();
        let next = |&time: &f64| Some(next_start(&clips, time + clips[0].grid));
        let starts = std::iter::successors(Some(first), next).skip(1);
        let aligned = (starts.take_while(|start| start - first <= longest))
            .filter(|&start| self.parts.iter().all(|part| part.is_aligned(timeline, start)));
        let goal = self.parts.iter().map(|p| p.problem.goal.infidelity).fold(0.0, f64::max);
        'starts: for start in aligned.take(STARTS_TRIED) {
            if self.idle_error(start - first)? > goal {
                break;
            }
            for part in self.parts {
                if !part.holds(timeline, start, self.control)? {
                    continue 'starts;
                }
            }
            return Ok(Some(start));
        }
        Ok(None)
    }

    /// The largest error that a part's qubits get from a silent `time`: mostly that of their ZZ.
    fn idle_error(&self, time: f64) -> Result<f64, Error> {
        let Setting { chip, frames, .. } = self.setting;
        let waveforms = vec![Vec::new(); chip.hardware.channels.len()];
        let silence = Score { waveforms, frames: frames.to_vec(), ..Score::default() };
        let context = Context::new(chip, &silence);
        self.parts.iter().try_fold(0.0, |worst, part| {
            let wait = |mode: usize| Window::wait(vec![mode], chip.dimensions[mode], 0.0, time);
            let waits: Vec<_> = part.modes().0.into_iter().map(wait).collect();
            let errors = context.errors(&waits, self.control)?;
            Ok(errors.iter().map(|error| error.infidelity).sum::<f64>().max(worst))
        })
    }

    fn refusal(&self, message: String) -> Error {
        InputError::new(format!("steps[{}].play", self.index), message).into()
    }
}
