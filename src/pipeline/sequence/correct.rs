//! The correction of the gates and the waits that miss `goal.each`.

use indexmap::IndexMap;

use super::SequenceTask;
use crate::context::{Chip, InContext};
use crate::problem::{PulseOptions, Window};
use crate::sequence::{Assembly, Correction, Part};
use crate::{Control, Error};

impl SequenceTask {
    /// `errors` go by window: as given, and as played. Gives the notes on what was done.
    pub(super) fn correct(
        &self,
        chip: &Chip,
        Assembly { score, schedule }: &mut Assembly,
        parts: &[Part],
        [given, played]: &mut [Vec<InContext>; 2],
        control: &Control,
    ) -> Result<Vec<String>, Error> {
        let whole = &self.plan.problem;
        let by_name: IndexMap<_, _> =
            parts.iter().map(|part| (&part.name, &part.problem.pulse)).collect();
        let pulses: Vec<_> = schedule.iter().map(|placed| by_name[&placed.play].clone()).collect();
        let correction = Correction {
            chip,
            pulses: &pulses,
            idle: PulseOptions {
                window: Window::FlatTop,
                flux_window: Window::Edges,
                ..whole.pulse.clone()
            },
            forbidden_population: whole.goal.forbidden_population,
            control,
        };
        let corrected;
        (*played, corrected) = correction.apply(score, given)?;

        let gates =
            corrected.iter().filter(|&&window| score.windows[window].gate.is_some()).count();
        let mut notes = vec![format!(
            "corrected in context: the samples of {gates} of the gates and {} of the waits have \
             changed, and hold only at their place in this sequence",
            corrected.len() - gates
        )];
        if corrected.is_empty() {
            notes[0] = "corrected in context: no samples but for their phases have changed".into();
        }
        if control.is_interrupted() {
            notes.push("the correction was stopped, and these are its best samples so far".into());
        }
        Ok(notes)
    }
}
