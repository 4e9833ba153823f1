//! What an attempt starts from.

mod chirp;
pub mod echo;
mod flux;
mod guess;

use super::channels::needed;
use super::cost::{Ensemble, Resolution};
use super::outcome::WarmStart;
use super::plan::{Plan, Seed};
use super::refine::Start;
use super::riga::Setup;
use super::variables::Origin;
use crate::base::ablation::uses;
use crate::base::linalg::ZERO;
use crate::physics::Models;
use crate::problem::{Minimise, Problem};
use crate::signal::{Samples, energy};
use crate::{Control, Error};
use flux::FluxSeeds;

/// The angle of a gentle seed, in rad.
const GENTLE: f64 = 0.1;

pub enum Beginning {
    Riga(Setup),
    /// With the infidelities along the search that gave it, if there was one.
    Refine(Start, Vec<f64>),
}

type Beginnings<'a> = Box<dyn Iterator<Item = Result<Beginning, Error>> + 'a>;

/// The starts of `plan`, if any. Each `stream` has random numbers of its own.
pub fn beginnings<'a>(
    plan: Plan,
    stream: u64,
    models: &'a Models,
    earlier: Option<&'a WarmStart>,
    control: &'a Control,
) -> Result<Beginnings<'a>, Error> {
    let Models { problem, design, .. } = models;
    let channels = &problem.hardware.channels;
    let playing =
        if plan.sparing { needed(problem, design) } else { (0..channels.len()).collect() };
    let setup = Setup {
        playing: playing.clone(),
        clamped: plan.clamped,
        alone: !plan.refines,
        ..Setup::default()
    };
    let from = |guesses, origin, playing| Start { guesses, origin, playing };
    let one = match plan.seed {
        Seed::Silence => silence(models, control)?.map(|zeros| {
            Beginning::Refine(from(vec![zeros], Origin::Near, Vec::new()), Vec::new())
        }),
        Seed::Earlier => earlier.map(|earlier| {
            let start = from_earlier(problem, earlier, playing);
            match plan.refines {
                true => Beginning::Refine(start, Vec::new()),
                false => {
                    Beginning::Riga(Setup { earlier: start.guesses.into_iter().next(), ..setup })
                }
            }
        }),
        Seed::FlatTops => {
            return Ok(Box::new(FluxSeeds::new(models, control).into_iter().flatten().map(
                move |found| {
                    let (seed, trace) = found?;
                    // Only the flux channels play, unless Z phases are to be set too.
                    let plays = |&own: &usize| match problem.gate.virtual_z {
                        true => energy(&seed[own]) > 0.0,
                        false => channels[own].is_flux() || playing.contains(&own),
                    };
                    let playing = (0..channels.len()).filter(plays).collect();
                    Ok(Beginning::Refine(from(vec![seed], Origin::Near, playing), trace))
                },
            )));
        }
        Seed::Chirp => chirp::chirps(models)
            .map(|guesses| Beginning::Refine(from(guesses, Origin::Adapted, playing), Vec::new())),
        Seed::Gentle => {
            Some(Beginning::Riga(Setup { seed: (GENTLE, stream), forwards: true, ..setup }))
        }
        Seed::Harmonics(plain, echo) => {
            let echoes =
                plan.refines && uses("echo") && echo::needs_echo(problem, design, control)?;
            Some(Beginning::Riga(Setup {
                seed: (if echoes { echo } else { plain }, stream),
                ..setup
            }))
        }
    };
    Ok(Box::new(one.into_iter().map(Ok)))
}

/// No pulse at all, if that gives the gate.
fn silence(models: &Models, control: &Control) -> Result<Option<Vec<Samples>>, Error> {
    let Models { problem, design, .. } = models;
    if !design.target.is_diagonal() {
        return Ok(None);
    }
    let counts = problem.hardware.channels.iter().map(|own| own.awg.played(problem.duration));
    let zeros: Vec<_> = counts.map(|count| vec![ZERO; count]).collect();
    let mut ensemble = Ensemble::new(models, Vec::new(), Resolution::of(problem, design), control)?;
    ensemble.play(&zeros, control)?;
    Ok((ensemble.infidelity() <= problem.goal.infidelity).then_some(zeros))
}

/// The channels that the earlier pulse played go on playing.
fn from_earlier(problem: &Problem, earlier: &WarmStart, needed: Vec<usize>) -> Start {
    let (before, guesses) = (&earlier.problem, guess::guesses(problem, earlier));
    let is_alike =
        earlier.has_grid_of(problem) && problem.pulse.bandwidth == before.pulse.bandwidth;
    let same_aim = problem.gate.matrix == before.gate.matrix
        && [before.pulse.minimise, Minimise::None].contains(&problem.pulse.minimise);
    let plays = |own: &usize| needed.contains(own) || energy(&guesses[0][*own]) > 0.0;
    Start {
        playing: (0..guesses[0].len()).filter(plays).collect(),
        origin: if is_alike && same_aim { Origin::Near } else { Origin::Adapted },
        guesses,
    }
}
