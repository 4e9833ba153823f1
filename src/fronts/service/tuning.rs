//! A tuning whose lab is the client: experiments and counts travel on the call's own stream.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use tonic::{Code, Status, Streaming};

use super::import::all;
use super::workers::{Events, Reply, Stream, Turn, Workers};
use crate::formats::counts::{CountsFile, CountsStore};
use crate::formats::text::quantity::Time;
use crate::fronts::grpc::proto::tune_event::Event;
use crate::fronts::grpc::proto::tune_request::Request;
use crate::fronts::grpc::{Call, convert, proto};
use crate::fronts::lab::{self, Calibration};
use crate::pipeline::threads::on_threads;
use crate::pipeline::tune::{Failure, Player, TuneOptions, TuneTask, TunedSet};
use crate::tune::{Counts, Experiment, Round, ShotPlan};
use crate::{Control, Error, InputError};

const DEFAULT_GOAL: f64 = 1e-3;
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// `unwrap` gives a message's request, and the folder that a private server is to tune into.
pub async fn serve<M: Send + 'static>(
    workers: &Workers,
    mut call: Call,
    mut messages: Streaming<M>,
    unwrap: fn(M) -> (proto::TuneRequest, Option<PathBuf>),
) -> Reply<Stream<proto::TuneEvent>> {
    let opening = async {
        match messages.message().await?.map(unwrap) {
            Some((proto::TuneRequest { request: Some(Request::Start(start)) }, dir)) => {
                Ok((workers.tunings.admit()?, start, dir))
            }
            _ => Err(Error::from(InputError::new("start", "missing: send it first")).into()),
        }
    };
    let (place, start, dir) = call.run(opening).await?;

    // An answer that nothing asked for would be taken for the next round's.
    let (to_tuning, answers) = mpsc::sync_channel(1);
    let control = call.control.clone();
    tokio::spawn(async move {
        while let Ok(Some(message)) = messages.message().await {
            let answer = match unwrap(message).0.request {
                Some(Request::Counts(counts)) => Ok(counts),
                Some(Request::Failure(why)) => Err(Status::new(Code::from(why.code), why.message)),
                Some(Request::Stop(true)) => return control.interrupt(),
                _ => Err(Status::aborted("the client answered with neither counts nor a failure")),
            };
            if to_tuning.try_send(answer).is_err() {
                return;
            }
        }
    });
    workers.stream(call, place, |turn, events| tune(start, dir, turn, &events, answers))
}

fn tune(
    start: proto::TuneStart,
    dir: Option<PathBuf>,
    Turn { control, limits, threads }: Turn,
    events: &Events<proto::TuneEvent>,
    answers: Receiver<Result<proto::RunReply, Status>>,
) -> Result<proto::TuneEvent, Error> {
    let proto::TuneStart { gates, calibration, shots, goal, seed, gap, counts_file } = start;
    let gates = convert::gate_set(gates)?;
    let calibration = calibration.map(|message| Calibration::from_message(message, &limits));
    let calibration = calibration.transpose().map_err(convert::within("calibration"))?;
    let gap = all::<Time>("gap", &gap)?.pop().map(Time::value);
    let options =
        TuneOptions { shots, goal: goal.unwrap_or(DEFAULT_GOAL), seed, gap, limits, control };
    let task = TuneTask::new(&gates, calibration.as_ref().map(|lab| &lab.device), &options)?;
    let Some(Calibration { device, .. }) = calibration else { return Ok(plan(task.plan()).into()) };
    events.send(plan(task.plan()));

    let names: Vec<_> = gates.keys().cloned().collect();
    let mut client = Client { events, answers };
    on_threads(threads, || {
        let mut report = |round: &Round, saved| events.send(progress(round, &names, saved));
        let Some(dir) = dir else {
            let mut counts = SentCounts { events, saved: counts_file };
            return Ok(result(task.run(&device, &mut counts, &mut client, &mut report)?).into());
        };
        let mut counts = CountsFile::open(&dir)?;
        let tuned = task.run(&device, &mut counts, &mut client, &mut report)?;
        tuned.write(&dir)?;
        Ok(result(tuned).into())
    })
}

struct Client<'a> {
    events: &'a Events<proto::TuneEvent>,
    answers: Receiver<Result<proto::RunReply, Status>>,
}

impl Player for Client<'_> {
    fn play(
        &mut self,
        experiments: &[Experiment],
        control: &Control,
    ) -> Result<Vec<Counts>, Failure> {
        lab::counts(self.run(lab::run_request(experiments), control), control)
    }
}

impl Client<'_> {
    fn run(
        &self,
        request: proto::RunRequest,
        control: &Control,
    ) -> Result<proto::RunReply, Status> {
        if self.answers.try_recv().is_ok() {
            return Err(Status::failed_precondition("an answer came that no `run` had asked for"));
        }
        self.events.send(Event::Run(request));
        loop {
            match self.answers.recv_timeout(POLL_INTERVAL) {
                Ok(answer) => return answer,
                Err(RecvTimeoutError::Timeout)
                    if !control.is_interrupted() && control.check().is_ok() => {}
                Err(_) => return Err(Status::cancelled("the client gives no more answers")),
            }
        }
    }
}

/// A counts file that the client keeps.
struct SentCounts<'a> {
    events: &'a Events<proto::TuneEvent>,
    saved: Vec<u8>,
}

impl CountsStore for SentCounts<'_> {
    fn name(&self) -> String {
        "counts_file".into()
    }

    fn saved(&mut self) -> Result<Vec<u8>, Error> {
        Ok(self.saved.clone())
    }

    fn write(&mut self, at: usize, line: &[u8]) -> Result<(), Error> {
        self.events.send(Event::Save(proto::CountsLine { offset: at as u64, line: line.into() }));
        Ok(())
    }
}

fn plan(plan: ShotPlan) -> Event {
    Event::Plan(proto::TuningPlan {
        shots: plan.shots,
        rounds: plan.rounds as u32,
        longest_sequence_ns: plan.longest_sequence_ns,
        longest_samples: plan.longest_samples.into_iter().map(|(c, n)| (c, n as u64)).collect(),
    })
}

fn progress(round: &Round, names: &[String], saved: bool) -> Event {
    Event::Round(proto::TuningRound {
        number: round.number as u32,
        rounds: round.of as u32,
        shots: round.shots,
        infidelities: round.figures.iter().map(|gate| gate.infidelity).collect(),
        uncertainties: round.figures.iter().map(|gate| gate.uncertainty).collect(),
        text: lab::round_lines(round, saved, names.iter()).swap_remove(0),
        warnings: round.warnings.iter().map(ToString::to_string).collect(),
    })
}

fn result(TunedSet { mut summary, bundles, files }: TunedSet) -> Event {
    let gate = |(name, bundle): (String, crate::Bundle)| {
        let verification = summary.gates.shift_remove(&name).map(|gate| gate.verification.into());
        proto::NamedBundle { name, bundle: Some(proto::Bundle { verification, ..bundle.into() }) }
    };
    Event::Result(proto::TuningResult {
        gates: bundles.into_iter().map(gate).collect(),
        files: convert::files(files),
        passed: summary.passed,
        shots: summary.shots,
        stopped: summary.stopped,
        warnings: summary.warnings,
    })
}

impl From<Event> for proto::TuneEvent {
    fn from(event: Event) -> Self {
        Self { event: Some(event) }
    }
}
