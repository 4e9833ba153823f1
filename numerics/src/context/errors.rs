//! The errors of many windows. Each distinct cluster is built once, and each distinct run made once.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::process::Process;
use super::run::{Excerpt, Run};
use super::{Cluster, Clusters, Collision, Context, Window};
use crate::base::parallel;
use crate::physics::{Space, System};
use crate::problem::{Frame, Hardware};
use crate::verify::as_share;
use crate::{Control, Error};

/// The most computational states of one gate, whose process has the fourth power of that in entries.
pub const MOST_GATE_STATES: usize = 32;

/// How a gate or a wait fares.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct InContext {
    pub infidelity: f64,
    pub leakage: f64,
    /// That of its own modes, under all the channels that reach them.
    pub forbidden_population: f64,
    /// By own mode, the `z_phases` that would be best, and the infidelity with them.
    pub fitted_z_phases: Vec<f64>,
    pub fitted_infidelity: f64,
    /// The longest integration step, in ns, and a bound on how far the halving to it moved the
    /// infidelity.
    pub step: f64,
    pub step_error: f64,
    /// The worst one beyond its neighbours, of those that may matter.
    pub collision: Option<Collision>,
    /// Why the infidelity may be off by more than a fifth.
    pub doubts: Vec<String>,
}

/// A cluster that a window needs simulated.
struct Demand<'a> {
    window: &'a Window,
    cluster: Cluster,
    /// Only the window's own channels play.
    is_alone: bool,
}

struct Answer {
    process: Process,
    forbidden_population: f64,
    step: f64,
    change: f64,
    has_settled: bool,
    is_fitted: bool,
}

impl Context<'_> {
    /// Of `windows`, which need not be the score's. The result does not depend on the threads.
    pub fn errors<'w>(
        &self,
        windows: impl IntoIterator<Item = &'w Window>,
        control: &Control,
    ) -> Result<Vec<InContext>, Error> {
        let windows = Vec::from_iter(windows);
        let clusters = parallel::map(windows.iter(), true, |_, window| self.clusters(window));
        let (mut demands, mut ranges) = (Vec::new(), Vec::new());
        for (&window, clusters) in windows.iter().zip(&clusters) {
            let first = demands.len();
            demands.extend(self.demands(window, clusters));
            ranges.push(first..demands.len());
        }
        let answers = self.answers(&demands, control)?;
        parallel::try_map(
            windows.iter().zip(clusters).zip(ranges),
            true,
            |((window, clusters), range)| self.error(window, clusters, &answers[range], control),
        )
    }

    /// The window's own modes at verification's levels; the same alone, for a tuned gate; and its
    /// clusters, if it has neighbours.
    fn demands<'w>(&self, window: &'w Window, Clusters { list, .. }: &Clusters) -> Vec<Demand<'w>> {
        let modes = list[0].modes.clone();
        let levels = modes.iter().map(|&mode| self.chip.hardware.modes[mode].verify_levels);
        let fine = Cluster { levels: levels.collect(), modes };
        let demand =
            |cluster: &Cluster, is_alone| Demand { window, cluster: cluster.clone(), is_alone };
        let mut demands = vec![demand(&fine, false)];
        demands.extend(window.measured.map(|_| demand(&fine, true)));
        demands
            .extend(list.iter().filter(|_| list.len() > 1).map(|cluster| demand(cluster, false)));
        demands
    }

    fn error(
        &self,
        window: &Window,
        Clusters { list, collisions, mut doubts }: Clusters,
        answers: &[Arc<Answer>],
        control: &Control,
    ) -> Result<InContext, Error> {
        let space = self.computational(&window.modes);
        let (fine, clusters) =
            (&answers[0], &answers[1 + usize::from(window.measured.is_some())..]);
        let clusters: Vec<_> = clusters.iter().map(|answer| &answer.process).collect();
        let holds =
            |a: usize, b: usize| list[b].modes.iter().all(|mode| list[a].modes.contains(mode));
        let process = match clusters[..] {
            [] => fine.process.clone(),
            _ => fine.process.among(&clusters, holds, control)?,
        };
        // To a tuned gate the model can only add what its surroundings change.
        let gate = match window.measured {
            Some(_) => answers[1].process.unitary(control)?,
            None => window.in_lab(&space, &self.score.frames),
        };
        let (stated, fitted, phases) = process.infidelity(&gate, &space);
        let with_measured = |error: f64| {
            as_share((as_share(error).sqrt() + window.measured.unwrap_or(0.0).sqrt()).powi(2))
        };
        let place = self.chip.named(&window.modes);
        if answers.iter().any(|answer| !answer.has_settled) {
            doubts.push(format!("around {place}, a simulation has not converged"));
        }
        if answers.iter().any(|answer| !answer.is_fitted) {
            let modes: IndexSet<_> = list.iter().flat_map(|cluster| &cluster.modes).collect();
            let mixings = modes.iter().flat_map(|&&mode| self.chip.mixings(mode));
            let inside = mixings.filter(|c| c.modes[0] < c.modes[1] && modes.contains(&c.modes[1]));
            let worst = inside.max_by(|a, b| a.mixing.total_cmp(&b.mixing));
            let closest = worst.map(|collision| self.chip.describe(&collision));
            let closest = closest.unwrap_or(format!("two transitions around {place} collide"));
            doubts.push(format!(
                "{closest}: no bare frequencies give dressed ones so close, and the errors around \
                 them are estimates. Check the frequencies"
            ));
        }
        let change: f64 = answers.iter().map(|answer| answer.change).sum();
        Ok(InContext {
            step: answers.iter().map(|answer| answer.step).fold(0.0, f64::max),
            step_error: as_share(change + 2.0 * (change * as_share(stated)).sqrt()),
            infidelity: with_measured(stated),
            leakage: as_share(process.leakage()),
            forbidden_population: fine.forbidden_population,
            fitted_z_phases: window.z_phases.iter().zip(phases).map(|(z, more)| z + more).collect(),
            fitted_infidelity: with_measured(fitted),
            collision: collisions.into_iter().find(|collision| !collision.through.is_empty()),
            doubts,
        })
    }

    fn answers(&self, demands: &[Demand], control: &Control) -> Result<Vec<Arc<Answer>>, Error> {
        let distinct: IndexSet<_> = demands.iter().map(|demand| &demand.cluster).collect();
        let distinct = Vec::from_iter(distinct);
        let prints = parallel::map(distinct.iter(), true, |_, c| (*c, self.print_of(c)));
        let prints: IndexMap<_, _> = prints.into_iter().collect();
        let heard = parallel::try_map(demands.iter(), true, |demand| {
            control.check().map(|()| fingerprint(&Vec::from_iter(self.excerpt(demand).words())))
        })?;
        // By cluster and then by what it hears, the demands that one run answers.
        let mut groups = IndexMap::<_, IndexMap<_, Vec<usize>>>::new();
        for (index, (demand, heard)) in demands.iter().zip(heard).enumerate() {
            groups
                .entry(prints[&demand.cluster])
                .or_default()
                .entry(heard)
                .or_default()
                .push(index);
        }
        let answers = parallel::try_map(groups.values(), true, |runs| {
            let cut = self.chip.cut(&demands[runs[0][0]].cluster, control)?;
            let mut hardware = cut.hardware;
            let lines = hardware.channels.iter_mut().zip(&cut.channels);
            let flux = lines.filter(|(_, place)| self.chip.hardware.channels[**place].is_flux());
            flux.for_each(|(channel, _)| channel.line.exponentials.clear());
            let view = (self.chip.basis, &Frame::Given(vec![0.0; hardware.modes.len()]));
            let system = System::new(&hardware, &cut.truncation, view, 0.0, control)?;
            system.eigen(control)?;
            parallel::try_map(runs.values(), true, |alike| {
                let answers = self.answer(
                    (&system, cut.is_fitted),
                    alike.iter().map(|&k| &demands[k]),
                    control,
                )?;
                Ok::<Vec<_>, Error>(alike.iter().copied().zip(answers).collect())
            })
        })?;
        let mut answers: Vec<_> = answers.into_iter().flatten().flatten().collect();
        answers.sort_by_key(|&(index, _)| index);
        Ok(answers.into_iter().map(|(_, answer)| answer).collect())
    }

    /// For demands that differ only in which of the cluster's modes are their own.
    fn answer<'d>(
        &self,
        (system, is_fitted): (&System, bool),
        alike: impl Iterator<Item = &'d Demand<'d>>,
        control: &Control,
    ) -> Result<Vec<Arc<Answer>>, Error> {
        let alike = Vec::from_iter(alike);
        let tolerance = alike.iter().map(|demand| demand.window.tolerance()).fold(1.0, f64::min);
        let computational = self.computational(&alike[0].cluster.modes);
        let Run { evolution, has_settled, step, change } = self.excerpt(alike[0]).run(
            (system, self.chip.basis),
            &computational,
            tolerance,
            control,
        )?;
        let mut known = IndexMap::new();
        let answer = |Demand { window, cluster, .. }: &Demand| {
            let place = |&mode: &usize| cluster.modes.partition_point(|&other| other < mode);
            let own: Vec<_> = window.modes.iter().map(place).collect();
            let answer = known.entry(own).or_insert_with_key(|own| {
                let process = Process::new(&evolution.states, system.space(), &computational, own);
                Arc::new(Answer {
                    process,
                    forbidden_population: evolution.forbidden_population,
                    step,
                    change,
                    has_settled,
                    is_fitted,
                })
            });
            answer.clone()
        };
        Ok(alike.into_iter().map(answer).collect())
    }

    fn excerpt(&self, Demand { window, cluster, is_alone }: &Demand) -> Excerpt {
        let (Hardware { channels, .. }, places) = self.chip.subset(&cluster.modes);
        let plays = |place| !is_alone || window.tones.iter().any(|tone| tone.channel == place);
        let heard = |&place: &usize| if plays(place) { &self.heard[place][..] } else { &[] };
        Excerpt::new(
            &channels,
            &Vec::from_iter(places.iter().map(heard)),
            window.start,
            window.duration,
        )
    }

    fn computational(&self, modes: &[usize]) -> Space {
        Space::new(&modes.iter().map(|&mode| self.chip.dimensions[mode]).collect::<Vec<_>>())
    }

    /// The same for clusters that differ only in their names and coherence times.
    fn print_of(&self, cluster: &Cluster) -> [u64; 2] {
        let (mut hardware, _) = self.chip.subset(&cluster.modes);
        for mode in &mut hardware.modes {
            (mode.name, mode.t1, mode.t2) = (String::new(), None, None);
        }
        hardware.channels.iter_mut().for_each(|channel| channel.name.clear());
        let computational = self.computational(&cluster.modes);
        fingerprint(&(format!("{hardware:?}"), &cluster.levels, computational.levels()))
    }
}

/// 128 bits, so that no two values ever share one.
fn fingerprint(value: &impl Hash) -> [u64; 2] {
    [0_u8, 1].map(|salt| {
        let mut hasher = DefaultHasher::new();
        (salt, value).hash(&mut hasher);
        hasher.finish()
    })
}
