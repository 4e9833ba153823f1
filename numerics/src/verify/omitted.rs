//! What a verdict leaves out: the same samples, with one simplification of the model lifted.

mod lift;

use num_complex::Complex64;

use super::Verification;
use crate::base::linalg::{Matrix, scale_rows};
use crate::base::parallel;
use crate::physics::{Model, z_rotation};
use crate::problem::Problem;
use crate::signal::Samples;
use crate::{Control, Error};
use lift::{Lift, as_spectators};

/// The most neighbours that are tried.
const MOST_NEIGHBOURS: usize = 12;

/// A mode that is left out, though it is coupled, driven or in a collision.
pub struct Neighbour {
    /// Its own, after those of the modes on the way to it.
    pub names: Vec<String>,
    /// The collision in words, and about the error that it gives.
    pub collision: Option<(String, f64)>,
    /// With these as its last modes, and spectators; none if that is beyond the limits.
    pub problem: Option<Problem>,
}

/// The simplifications that the user chose in so many words, whose figures may be left out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stated {
    pub approximation: bool,
    pub kinds: bool,
    pub modes: bool,
}

/// Samples that have been judged.
pub struct Subject<'a> {
    /// With the device's own frequencies, bare or dressed.
    pub problem: &'a Problem,
    /// Verification's, and the final gate states in it.
    pub model: &'a Model,
    pub achieved: &'a Matrix,
    pub waveforms: &'a [Samples],
    /// Verification's step, in ns.
    pub step: f64,
}

/// What is lifted.
pub struct Simplifications {
    pub stated: Stated,
    pub neighbours: Vec<Neighbour>,
}

impl Subject<'_> {
    /// The infidelity without the rotating-wave approximation, if that applies and can be afforded.
    pub fn without_rwa(&self, control: &Control) -> Result<Option<f64>, Error> {
        Lift::rotating_wave(self.problem).map_or(Ok(None), |lift| lift.infidelity(self, control))
    }

    /// Fills in the figures that the verdict's `omitted` lacks, with their warnings.
    pub fn complete(
        &self,
        verdict: &mut Verification,
        lifted: Simplifications,
        control: &Control,
    ) -> Result<(), Error> {
        let (Simplifications { stated, neighbours }, problem) = (lifted, self.problem);
        let known = verdict.omitted.rotating_wave;
        let own = [
            Lift::rotating_wave(problem).filter(|_| !stated.approximation),
            (!stated.kinds).then(|| Lift::transmon_ladder(problem)).flatten(),
            Lift::truncation(problem),
        ];
        let mut skipped = Vec::new();
        let mut lifts: Vec<_> =
            own.into_iter().enumerate().filter_map(|(key, lift)| Some((key, lift?))).collect();
        let mut collisions = Vec::new();
        for (index, Neighbour { names, collision, problem }) in neighbours.into_iter().enumerate() {
            let lift = problem.filter(|_| index < MOST_NEIGHBOURS).map(|p| Lift::beside(&names, p));
            collisions.extend(collision.map(|why| (why, lift.as_ref().map(|_| lifts.len()))));
            match lift {
                Some(lift) => lifts.push((3, lift)),
                None => skipped.push(as_spectators(&names)),
            }
        }
        let figures = parallel::try_map(lifts.iter(), true, |(key, lift)| match known {
            Some(_) if *key == 0 => Ok(known),
            _ => lift.infidelity(self, control),
        })?;

        for ((why, estimate), lift) in collisions {
            let error = lift.and_then(|lift| figures[lift]).unwrap_or(estimate);
            if verdict.warns_of(error) {
                verdict.warn(format!(
                    "a frequency collision gives an infidelity of about {error:.1e}: {why}"
                ));
            }
        }

        let mut worst: [Option<(f64, &str, &str)>; 5] = [None; 5];
        for ((key, lift), figure) in lifts.iter().zip(figures) {
            match figure {
                Some(figure) if worst[*key].is_some_and(|(worse, ..)| worse >= figure) => {}
                Some(figure) => worst[*key] = Some((figure, &lift.change, &lift.mend)),
                None => skipped.push(lift.change.clone()),
            }
        }
        let padded = self.padded(control)?.map(|(figure, end)| {
            let end = (end * 1e6).round() / 1e6;
            (
                figure,
                format!("at the end of the padding, {end} ns,"),
                format!("set `duration: {end} ns`, or end the gate before its padding"),
            )
        });
        worst[4] =
            padded.as_ref().map(|(figure, change, mend)| (*figure, change.as_str(), mend.as_str()));

        let omitted = &mut verdict.omitted;
        [
            omitted.rotating_wave,
            omitted.transmon_ladder,
            omitted.truncation,
            omitted.neighbours,
            omitted.padding,
        ] = worst.map(|worst| worst.map(|(figure, ..)| figure));
        for (figure, change, mend) in worst.into_iter().flatten() {
            if verdict.warns_of(figure) {
                verdict.warn(format!("{change} the infidelity is {figure:.1e}: {mend}"));
            }
        }
        if !skipped.is_empty() {
            verdict.notes.push(format!(
                "omitted: the infidelity {} was skipped, as it would take too long",
                skipped.join(", or ")
            ));
        }
        Ok(())
    }

    /// The infidelity after the drift has gone on through the padding, and the time of its end.
    fn padded(&self, control: &Control) -> Result<Option<(f64, f64)>, Error> {
        let Model { system, target } = self.model;
        let channels = system.hardware.channels.iter().zip(self.waveforms);
        let end = channels
            .map(|(channel, samples)| samples.len() as f64 / channel.awg.rate)
            .fold(0.0, f64::max);
        if end <= system.duration * (1.0 + 1e-9) {
            return Ok(None);
        }
        let turns = z_rotation(system.space(), &self.problem.gate.z_phases);
        let (mut states, mut longer) = (self.achieved.clone(), system.clone());
        scale_rows(&mut states, &turns.iter().map(Complex64::conj).collect::<Vec<_>>());
        longer.duration = end;
        states =
            longer.land(system.unland(states, 0.0, control)?, system.duration - end, control)?;
        scale_rows(&mut states, &turns);
        Ok(Some((super::as_share(target.infidelity(&states)), end)))
    }
}
