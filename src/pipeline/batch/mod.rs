//! Brings every entry's bundle up to date.

mod directory;

pub use directory::GateDirectory;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use serde::Serialize;

use crate::base::parallel;
use crate::formats::batch::Entry;
use crate::{Compilation, CompileOptions, Control, Error, Job, Limits, Stage, Verification};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Compiled,
    /// From the samples of an earlier bundle.
    Recompiled,
    /// The earlier samples still pass.
    Kept,
    /// The bundle holds the best pulse, marked as failed.
    Failed,
    /// There is no bundle.
    Error,
    /// The batch was stopped before this entry was done.
    Stopped,
}

#[derive(Debug, Serialize)]
pub struct Outcome {
    pub name: String,
    pub status: Status,
    pub seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration_ns: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verification: Option<Verification>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

pub struct Runner<'a> {
    pub directory: &'a GateDirectory,
    pub limits: Limits,
    pub control: Control,
    /// For each entry.
    pub time_limit: Option<Duration>,
    /// See [`CompileOptions::strict`].
    pub strict: bool,
    /// Hears of each entry when it is done, on the thread that did it.
    pub report: &'a (dyn Fn(&Outcome) + Sync),
}

/// What became of an entry, if it is done.
type Step = Result<Option<(Status, Compilation)>, Error>;

impl Runner<'_> {
    /// Runs on the current rayon pool. The outcomes are in the order of the entries.
    ///
    /// Every earlier bundle is judged before anything is compiled, so that a kill during the long
    /// part leaves no stale bundle in its place.
    pub fn run(&self, entries: &[Entry]) -> Vec<Outcome> {
        let mut outcomes: Vec<_> = entries.iter().map(Outcome::stopped).collect();
        let mut queue: Vec<_> = (0..entries.len()).collect();
        queue.sort_by(|&a, &b| entries[b].cost().total_cmp(&entries[a].cost()));
        for step in [Self::review, Self::compile] {
            let done = on_all_threads(&queue, |index| self.attempt(step, &entries[index]));
            for (index, outcome) in done {
                outcomes[index] = outcome;
            }
            queue.retain(|&index| outcomes[index].status == Status::Stopped);
        }
        outcomes
    }

    fn attempt(&self, step: fn(&Self, &str, &Job) -> Step, entry: &Entry) -> Outcome {
        let (started, name) = (Instant::now(), &entry.name);
        let result = match &entry.task {
            Ok(task) => match catch_unwind(AssertUnwindSafe(|| step(self, name, &task.job))) {
                Ok(Err(Error::Cancelled)) => Ok(None),
                Ok(result) => result.map_err(|error| error.to_string()),
                Err(_) => Err("the compile ended on a fault in riga-plugin".into()),
            },
            Err(why) => Err(why.clone()),
        };
        let mut outcome = Outcome::stopped(entry);
        match result {
            Ok(None) => return outcome,
            Ok(Some((status, compilation))) => {
                outcome.status = status;
                outcome.duration_ns = Some(compilation.problem.duration);
                outcome.verification = Some(compilation.verification);
            }
            Err(why) => {
                outcome.status = Status::Error;
                outcome.error = Some(match self.directory.set_aside(name) {
                    Ok(()) => why,
                    Err(error) => format!("{why}; its old bundle could not be set aside: {error}"),
                });
            }
        }
        outcome.seconds = started.elapsed().as_secs_f64();
        (self.report)(&outcome);
        outcome
    }

    /// Keeps the earlier samples if they pass, and sets their bundle aside if not.
    fn review(&self, name: &str, job: &Job) -> Step {
        self.control.check()?;
        let Some(earlier) = self.directory.earlier(name, &self.limits) else {
            return self.directory.set_aside(name).map(|()| None);
        };
        // A warm start is first verified as it is. Any other step means that it has failed.
        let stop = Control::default();
        let control = stop.clone().with_observer(move |progress| {
            if progress.stage != Stage::Verify {
                stop.cancel();
            }
        });
        let options = CompileOptions {
            warm_start: Some(earlier),
            threads: None,
            limits: self.limits,
            strict: self.strict,
            control,
        };
        match crate::compile(job, &options) {
            Ok(compilation) if compilation.unchanged && compilation.verification.passed => {
                self.directory.keep(name, &compilation.bundle, &self.limits)?;
                Ok(Some((Status::Kept, compilation)))
            }
            Ok(_) | Err(Error::Cancelled) => self.directory.set_aside(name).map(|()| None),
            Err(error) => Err(error),
        }
    }

    fn compile(&self, name: &str, job: &Job) -> Step {
        self.control.check()?;
        if self.control.is_interrupted() {
            return Ok(None);
        }
        let mut control = self.control.clone();
        if let Some(deadline) = self.time_limit.and_then(|limit| Instant::now().checked_add(limit))
        {
            control = control.with_deadline(deadline);
        }
        let warm_start = self.directory.earlier(name, &self.limits);
        let options = CompileOptions {
            warm_start,
            threads: None,
            limits: self.limits,
            strict: self.strict,
            control,
        };
        let compilation = crate::compile(job, &options)?;
        self.directory.put(name, &compilation.bundle)?;
        let status = match (compilation.verification.passed, options.warm_start) {
            (false, _) => Status::Failed,
            (true, None) => Status::Compiled,
            (true, Some(_)) => Status::Recompiled,
        };
        Ok(Some((status, compilation)))
    }
}

/// Each thread takes the next item of `queue`. One that finds none helps inside the others' jobs.
fn on_all_threads<T: Send>(queue: &[usize], work: impl Fn(usize) -> T + Sync) -> Vec<(usize, T)> {
    let next = AtomicUsize::new(0);
    let by_thread = parallel::broadcast(|| {
        let taken = std::iter::from_fn(|| queue.get(next.fetch_add(1, Ordering::Relaxed)));
        taken.map(|&index| (index, work(index))).collect::<Vec<_>>()
    });
    by_thread.into_iter().flatten().collect()
}

impl Outcome {
    fn stopped(entry: &Entry) -> Self {
        Self {
            name: entry.name.clone(),
            status: Status::Stopped,
            seconds: 0.0,
            duration_ns: None,
            verification: None,
            error: None,
        }
    }
}

impl Status {
    pub const ALL: [Self; 6] =
        [Self::Compiled, Self::Recompiled, Self::Kept, Self::Failed, Self::Error, Self::Stopped];

    pub fn word(self) -> &'static str {
        match self {
            Self::Compiled => "compiled",
            Self::Recompiled => "recompiled",
            Self::Kept => "kept",
            Self::Failed => "failed",
            Self::Error => "error",
            Self::Stopped => "stopped",
        }
    }

    pub fn is_pass(self) -> bool {
        matches!(self, Self::Compiled | Self::Recompiled | Self::Kept)
    }
}

impl Serialize for Status {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(self.word())
    }
}
