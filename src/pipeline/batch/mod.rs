//! Brings every entry's bundle up to date.

mod directory;
mod index;
mod outcome;

pub use directory::GateDirectory;
pub use index::Index;
pub use outcome::{BatchOutcome, BatchStatus};

use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::{Duration, Instant};

use super::threads::{in_turn, on_threads};
use super::{CompileTask, VerifyTask, measured};
use crate::formats::batch::BatchEntry;
use crate::formats::bundle::Contents;
use crate::{Batch, Bundle, Control, Error, InputError, Job, Limits};

/// How to run [`batch`].
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct BatchOptions {
    /// The most threads to use; by default the current rayon pool's. The samples do not depend on it.
    pub threads: Option<NonZero<usize>>,
    /// The largest job to accept.
    pub limits: Limits,
    /// Fail a pulse that has a warning about what its model leaves out.
    pub strict: bool,
    /// For each gate.
    pub time_limit: Option<Duration>,
    /// Stops the batch. The gates that are done stay.
    pub control: Control,
}

/// Gives each job of a batch a bundle in `dir`. Earlier bundles that still pass are kept, and
/// tuned samples are never deleted. The outcomes are in the order of the file, and `index.html`
/// shows them on a map of the chip.
///
/// # Errors
///
/// Only where `dir` cannot be written to. A job that fails has that as its outcome.
pub fn batch(
    batch: &Batch,
    dir: impl AsRef<Path>,
    options: &BatchOptions,
) -> Result<Vec<BatchOutcome>, Error> {
    let directory = GateDirectory::open(dir.as_ref(), &options.limits)?;
    let outcomes = run(batch, &directory, options, &|_| {})?;
    if let Some(Err(why)) = Index::of(batch).map(|index| directory.show(&index, &outcomes)) {
        tracing::warn!("there is no map of the chip: {why}");
    }
    Ok(outcomes)
}

/// Where a batch finds its earlier bundles and leaves its new ones.
pub trait GateStore: Sync {
    /// The entry's last bundle, even if that was set aside.
    fn earlier(&self, name: &str) -> Option<Bundle>;

    /// Takes the entry's bundle out of the place where a lab would look for it.
    fn set_aside(&self, name: &str) -> Result<(), Error>;

    fn put(&self, name: &str, bundle: &Bundle) -> Result<(), Error>;
}

/// Hears of each entry when it is done, on the thread that did it.
type Report<'a> = &'a (dyn Fn(&BatchOutcome) + Sync);

/// Every earlier bundle is judged before anything is compiled, so that a kill during the long part
/// leaves no stale bundle in its place.
pub fn run(
    batch: &Batch,
    store: &dyn GateStore,
    options: &BatchOptions,
    report: Report,
) -> Result<Vec<BatchOutcome>, Error> {
    Runner { store, options, report }.run(batch)
}

struct Runner<'a> {
    store: &'a dyn GateStore,
    options: &'a BatchOptions,
    report: Report<'a>,
}

/// An entry's outcome, unless it is left for the next pass.
type Done = Result<Option<BatchOutcome>, Error>;
type Pass<'a> = fn(&Runner<'a>, &str, &Job, &Control) -> Done;

impl<'a> Runner<'a> {
    fn run(&self, Batch { entries, .. }: &Batch) -> Result<Vec<BatchOutcome>, Error> {
        let mut outcomes: Vec<_> = entries
            .iter()
            .map(|entry| BatchOutcome::new(&entry.name, BatchStatus::Stopped))
            .collect();
        let mut queue: Vec<_> = (0..entries.len()).collect();
        queue.sort_by(|&a, &b| entries[b].cost.total_cmp(&entries[a].cost));
        on_threads(self.options.threads, || {
            for pass in [Self::review, Self::compile] {
                let done = in_turn(&queue, |&index| self.attempt(pass, &entries[index]));
                for (index, outcome) in queue.iter().zip(done) {
                    outcome.into_iter().for_each(|outcome| outcomes[*index] = outcome);
                }
                queue.retain(|&index| outcomes[index].status == BatchStatus::Stopped);
            }
            Ok(outcomes)
        })
    }

    fn attempt(
        &self,
        pass: Pass<'a>,
        BatchEntry { name, job, .. }: &BatchEntry,
    ) -> Option<BatchOutcome> {
        let (started, whole) = (Instant::now(), &self.options.control);
        let is_stopped = || whole.is_interrupted() || whole.check().is_err();
        if is_stopped() {
            return None;
        }
        let control = whole.limited_to(self.options.time_limit);
        let attempt = || pass(self, name, job.as_ref().map_err(InputError::clone)?, &control);
        let mut outcome = match catch_unwind(AssertUnwindSafe(attempt)) {
            Ok(Ok(outcome)) => outcome?,
            Ok(Err(Error::Cancelled)) if is_stopped() => return None,
            Ok(Err(Error::Cancelled)) => {
                self.error(name, "the time limit passed before there was a pulse")
            }
            Ok(Err(error)) => self.error(name, error),
            Err(_) => self.error(name, "the compile ended on a fault in riga-plugin"),
        };
        outcome.seconds = started.elapsed().as_secs_f64();
        (self.report)(&outcome);
        Some(outcome)
    }

    fn error(&self, name: &str, why: impl ToString) -> BatchOutcome {
        let mut why = why.to_string();
        if let Err(error) = self.store.set_aside(name) {
            why += &format!("; its old bundle could not be set aside: {error}");
        }
        BatchOutcome { error: Some(why), ..BatchOutcome::new(name, BatchStatus::Error) }
    }

    fn earlier(&self, name: &str) -> Option<(Contents, Bundle)> {
        let bundle = self.store.earlier(name)?;
        Some((bundle.contents(&self.options.limits).ok()?, bundle))
    }

    /// Keeps the earlier samples if they still serve, and sets their bundle aside if not.
    fn review(&self, name: &str, job: &Job, control: &Control) -> Done {
        let BatchOptions { limits, strict, .. } = self.options;
        let kept = control.within_grace(|control| match self.earlier(name) {
            None => Ok(None),
            Some((earlier, bundle)) if earlier.tuned.is_some() => {
                if measured::unfit(&earlier, job, limits, control)?.is_some() {
                    return Ok(None);
                }
                let verdict = VerifyTask::new(&bundle, None, limits)?.verify(control)?;
                Ok(Some((bundle, earlier.problem.duration, verdict)))
            }
            Some((earlier, _)) => {
                let kept = CompileTask::keep(job, earlier, limits, *strict, control)?;
                Ok(kept.map(|kept| (kept.bundle, kept.problem.duration, kept.verification)))
            }
        })?;
        match kept {
            Some(Some((bundle, duration, verdict))) => {
                self.store.put(name, &bundle)?;
                Ok(Some(BatchOutcome::judged(name, BatchStatus::Kept, duration, verdict)))
            }
            None if self.options.control.is_interrupted() => Ok(None),
            None => {
                let why = "the time limit passed before its bundle was verified, so that is left as it was";
                Ok(Some(BatchOutcome {
                    error: Some(why.into()),
                    ..BatchOutcome::new(name, BatchStatus::Error)
                }))
            }
            Some(None) => self.store.set_aside(name).map(|()| None),
        }
    }

    fn compile(&self, name: &str, job: &Job, control: &Control) -> Done {
        let BatchOptions { limits, strict, .. } = self.options;
        let (earlier, bundle) = self.earlier(name).unzip();
        let unfit = earlier.map(|earlier| measured::unfit(&earlier, job, limits, control));
        let task = CompileTask::new(job.clone(), bundle.as_ref(), limits, control)?;
        let mut new = task.strict(*strict).compile(control)?;
        if let Some(why) = unfit.transpose()?.flatten() {
            new.verification.warn(format!("{why}. The tuned bundle stays in `.outdated`"));
        }
        self.store.put(name, &new.bundle)?;
        let status = if bundle.is_some() { BatchStatus::Recompiled } else { BatchStatus::Compiled };
        Ok(Some(BatchOutcome::judged(name, status, new.problem.duration, new.verification)))
    }
}
