//! The `PulseCompiler` service.

use std::num::NonZero;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::{mpsc, watch};
use tokio_stream::wrappers::ReceiverStream;
use tonic::body::Body;
use tonic::codegen::http;
use tonic::service::{LayerExt, Routes};
use tonic::{Request, Response, Status};
use tower::util::MapRequestLayer;

use super::pool::{Place, Pool};
use super::proto::pulse_compiler_server::{PulseCompiler, PulseCompilerServer, SERVICE_NAME};
use super::request_budget::RequestBudget;
use super::requests::{compile_task, sequence_task, verify_task};
use super::{Call, proto};
use crate::formats::Size;
use crate::fronts::throttle::throttled;
use crate::pipeline::CompileTask;
use crate::pipeline::threads::{cores, run_job};
use crate::{Limits, Progress, Verification};

/// The events that may wait for a client, the last reply included. Further progress is dropped.
const EVENT_BUFFER: usize = 16;

/// Small verifications end in milliseconds, so many may wait.
const SMALL_QUEUE: u16 = 128;
const DRAIN_POLL: Duration = Duration::from_millis(10);

type Event = Result<proto::CompileEvent, Status>;

/// How much the server takes on.
#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    /// The compiles and large verifications that run at once.
    pub workers: NonZero<u16>,
    /// Those that may wait.
    pub queue: u16,
    pub max_message_bytes: usize,
    pub limits: Limits,
}

#[derive(Clone)]
pub struct Compiler {
    /// Reads compile requests, so that a bad one is refused without waiting in the queue.
    intake: Arc<Pool>,
    /// Compiles, and large verifications.
    large: Arc<Pool>,
    /// Reads every verification, and runs the small ones.
    small: Arc<Pool>,
    capacity: Capacity,
    interrupted: watch::Sender<bool>,
}

impl Compiler {
    pub const NAME: &str = SERVICE_NAME;

    pub fn new(capacity: Capacity) -> Self {
        let Capacity { workers, queue, .. } = capacity;
        Self {
            intake: Pool::new(workers, queue),
            large: Pool::new(workers, queue),
            small: Pool::new(workers.saturating_add(1), SMALL_QUEUE),
            capacity,
            interrupted: watch::Sender::new(false),
        }
    }

    pub fn routes(&self) -> Routes {
        let largest = self.capacity.max_message_bytes;
        let server = PulseCompilerServer::new(self.clone()).max_decoding_message_size(largest);
        let budget = RequestBudget::new(largest);
        let meter = move |request: http::Request<Body>| request.map(|body| budget.metered(body));
        Routes::new(MapRequestLayer::new(meter).named_layer(server))
    }

    /// Ends when every call in hand has its reply.
    pub async fn drained(&self) {
        while !(self.small.is_idle() && self.large.is_idle()) {
            tokio::time::sleep(DRAIN_POLL).await;
        }
    }

    /// Makes every compile reply with its best pulse so far.
    pub fn interrupt(&self) {
        self.interrupted.send_replace(true);
    }

    /// Compiles in its turn, unless the client leaves first, and sends the last event.
    async fn reply(
        self,
        mut call: Call,
        place: Place,
        (task, time_limit): (CompileTask, Option<Duration>),
        events: mpsc::Sender<Event>,
    ) {
        let Ok(last) = events.clone().reserve_owned().await else { return };
        let interrupter = call.control.clone();
        let mut control = call.control.clone().with_observer(throttled(forward(&events)));
        let compiling = place.run(move |running| {
            if let Some(deadline) = time_limit.and_then(|limit| Instant::now().checked_add(limit)) {
                control = control.with_deadline(deadline);
            }
            let compilation =
                run_job(share_of_cores(running), task.size(), || task.compile(&control))?;
            let Verification { passed, infidelity, .. } = compilation.verification;
            tracing::info!(passed, infidelity, "compiled");
            Ok(compilation.into())
        });
        let client_left = async {
            let mut interrupted = self.interrupted.subscribe();
            tokio::select! {
                () = events.closed() => {}
                _ = interrupted.wait_for(|&interrupted| interrupted) => interrupter.interrupt(),
            }
            events.closed().await;
        };
        let event = tokio::select! {
            event = call.run(compiling) => event,
            () = client_left => return,
        };
        if event.is_ok() {
            call.succeed();
        }
        last.send(event);
    }
}

#[tonic::async_trait]
impl PulseCompiler for Compiler {
    type CompileStream = ReceiverStream<Event>;

    async fn compile(
        &self,
        request: Request<proto::CompileRequest>,
    ) -> Result<Response<Self::CompileStream>, Status> {
        let mut call = Call::begin("Compile", &request);
        let (limits, control) = (self.capacity.limits, call.control.clone());
        let admitted = call.run(async {
            let place = self.large.admit()?;
            let reading = self
                .intake
                .admit()?
                .run(move |_| Ok(compile_task(request.into_inner(), &limits, &control)?));
            Ok((place, reading.await?))
        });
        let (place, task) = admitted.await?;

        let (events, stream) = mpsc::channel(EVENT_BUFFER);
        let mut response = Response::new(ReceiverStream::new(stream));
        call.identify(response.metadata_mut());
        tokio::spawn(self.clone().reply(call, place, task, events));
        Ok(response)
    }

    async fn verify(
        &self,
        request: Request<proto::VerifyRequest>,
    ) -> Result<Response<proto::Verification>, Status> {
        let mut call = Call::begin("Verify", &request);
        let (limits, control) = (self.capacity.limits, call.control.clone());
        let verification = call.run(async {
            let reader = control.clone();
            let read = move |_| Ok(verify_task(request.into_inner(), &limits, &reader)?);
            let (size, verify) = self.small.admit()?.run(read).await?;
            let pool = if size == Size::Large { &self.large } else { &self.small };
            let judge =
                move |running| Ok(run_job(share_of_cores(running), size, || verify(&control))?);
            pool.admit()?.run(judge).await
        });
        let mut response = Response::new(verification.await?.into());
        call.identify(response.metadata_mut());
        call.succeed();
        Ok(response)
    }

    async fn sequence(
        &self,
        request: Request<proto::SequenceRequest>,
    ) -> Result<Response<proto::Bundle>, Status> {
        let mut call = Call::begin("Sequence", &request);
        let (limits, control) = (self.capacity.limits, call.control.clone());
        let whole = call.run(async {
            // A mend may compile, so even a short sequence waits among the compiles.
            let (place, reader) = (self.large.admit()?, control.clone());
            let read = move |_| Ok(sequence_task(request.into_inner(), &limits, &reader)?);
            let task = self.intake.admit()?.run(read).await?;
            let assemble = move |running| {
                Ok(run_job(share_of_cores(running), task.size(), || task.assemble(&control))?)
            };
            place.run(assemble).await
        });
        let mut response = Response::new(whole.await?.into());
        call.identify(response.metadata_mut());
        call.succeed();
        Ok(response)
    }
}

/// A lone job has every core, and each of many has one.
fn share_of_cores(running: usize) -> Option<NonZero<usize>> {
    NonZero::new((cores().get() / running.max(1)).max(1))
}

/// Sends progress if there is room, and never waits for the client.
fn forward(events: &mpsc::Sender<Event>) -> impl Fn(Progress) + Send + Sync + use<> {
    // Weak, so that a computation that is still winding down does not hold the stream open.
    let events = events.downgrade();
    move |progress| {
        if let Some(events) = events.upgrade() {
            let _ = events.try_send(Ok(progress.into()));
        }
    }
}
