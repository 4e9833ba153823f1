//! A batch whose earlier bundles come in the request, and whose new ones leave on the stream.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Duration;

use super::requests::{device_text, time_limit};
use super::workers::{Events, Turn};
use crate::base::error::require;
use crate::formats::batch::BatchEntry;
use crate::formats::text::Document;
use crate::fronts::grpc::proto::batch_event::Event;
use crate::fronts::grpc::{convert, proto};
use crate::pipeline::batch::{GateStore, Index, run};
use crate::{Batch, BatchOptions, BatchOutcome, BatchStatus, Bundle, Error, Job, Verification};

pub struct BatchTask {
    batch: Batch,
    earlier: BTreeMap<String, Bundle>,
    time_limit: Option<Duration>,
    strict: bool,
    earlier_index: String,
}

struct OnStream {
    earlier: BTreeMap<String, Bundle>,
    /// Each waits here for its outcome.
    new: Mutex<BTreeMap<String, Bundle>>,
    events: Events<proto::BatchEvent>,
}

impl BatchTask {
    pub fn new(
        request: proto::BatchRequest,
        Turn { limits, control, .. }: &Turn,
    ) -> Result<Self, Error> {
        let proto::BatchRequest { batch_yaml, device_yaml, jobs, earlier, strict, .. } = request;
        require(
            batch_yaml.is_empty() != jobs.is_empty(),
            "batch_yaml",
            "set either this or `jobs`",
        )?;
        let entry = |(index, job): (usize, &proto::BatchJob)| {
            let field = format!("jobs[{index}]");
            let is_new = jobs[..index].iter().all(|other| other.name != job.name);
            require(is_new, format_args!("{field}.name"), "comes twice: give each job its own")?;
            let read = Job::parse_with(job.job_yaml.as_bytes(), None, None, limits);
            BatchEntry::new(
                job.name.clone(),
                read.map_err(convert::within(&field))?,
                limits,
                control,
            )
        };
        let batch = if jobs.is_empty() {
            let source = Document::parse(batch_yaml.as_bytes(), None, limits)?;
            Batch::from_document(source, device_text(&device_yaml, limits)?, limits, control)?
        } else {
            let entries = jobs.iter().enumerate().map(entry).collect::<Result<_, _>>()?;
            Batch { entries, device: None }
        };
        let (earlier, time_limit) =
            (convert::bundles(earlier, "earlier")?, time_limit(request.time_limit_seconds)?);
        Ok(Self { batch, earlier, time_limit, strict, earlier_index: request.earlier_index_html })
    }

    pub fn run(
        self,
        turn: Turn,
        events: Events<proto::BatchEvent>,
    ) -> Result<proto::BatchEvent, Error> {
        let Self { batch, earlier, time_limit, strict, earlier_index } = self;
        let Turn { control, limits, threads } = turn;
        let names = batch.entries.iter().map(|entry| entry.name.clone()).collect();
        events.send(Event::Plan(proto::BatchPlan { names }));
        let store = OnStream { earlier, new: Mutex::default(), events };
        let options = BatchOptions { threads, limits, strict, time_limit, control };
        let outcomes = run(&batch, &store, &options, &|outcome| store.report(outcome))?;
        outcomes.iter().filter(|o| o.status == BatchStatus::Stopped).for_each(|o| store.report(o));
        match Index::of(&batch).map(|index| index.page(&outcomes, Some(&earlier_index))) {
            Some(Ok(page)) => store.events.send(Event::IndexHtml(page)),
            Some(Err(why)) => tracing::warn!("there is no map of the chip: {why}"),
            None => {}
        }
        Ok(Event::Passed(outcomes.iter().all(|outcome| outcome.status.is_pass())).into())
    }
}

impl OnStream {
    fn report(&self, outcome: &BatchOutcome) {
        let BatchOutcome { name, status, seconds, verification, error, .. } = outcome.clone();
        let bundle = self.new.lock().expect("no holder panics").remove(&name);
        let verification = verification.map(Into::into);
        self.events.send(Event::Entry(proto::BatchEntry {
            name,
            status: status.word().into(),
            bundle: bundle.map(|bundle| proto::Bundle { verification, ..bundle.into() }),
            error: error.unwrap_or_default(),
            seconds,
        }));
    }
}

impl GateStore for OnStream {
    fn earlier(&self, name: &str) -> Option<Bundle> {
        self.earlier.get(name).cloned()
    }

    fn set_aside(&self, name: &str) -> Result<(), Error> {
        self.events.send(Event::Outdated(name.into()));
        Ok(())
    }

    fn put(&self, name: &str, bundle: &Bundle) -> Result<(), Error> {
        self.new.lock().expect("no holder panics").insert(name.into(), bundle.clone());
        Ok(())
    }
}

/// As much of an entry as the map of the chip shows.
pub fn outcome(entry: proto::BatchEntry) -> BatchOutcome {
    let verdict = |given: proto::Verification| {
        let (mut verdict, omitted) = (Verification::default(), given.omitted.unwrap_or_default());
        (verdict.passed, verdict.reasons, verdict.notes) =
            (given.passed, given.reasons, given.notes);
        (verdict.infidelity, verdict.infidelity_goal) = (given.infidelity, given.infidelity_goal);
        verdict.decoherence_error = given.decoherence_error;
        let own = &mut verdict.omitted;
        (own.rotating_wave, own.transmon_ladder) = (omitted.rotating_wave, omitted.transmon_ladder);
        (own.neighbours, own.padding) = (omitted.neighbours, omitted.padding);
        own.truncation = omitted.truncation;
        verdict
    };
    let status = BatchStatus::ALL.into_iter().find(|status| status.word() == entry.status);
    BatchOutcome {
        verification: entry.bundle.and_then(|bundle| bundle.verification).map(verdict),
        error: Some(entry.error).filter(|error| !error.is_empty()),
        ..BatchOutcome::new(&entry.name, status.unwrap_or(BatchStatus::Error))
    }
}

impl From<Event> for proto::BatchEvent {
    fn from(event: Event) -> Self {
        Self { event: Some(event) }
    }
}
