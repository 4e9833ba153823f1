//! Where each call waits and runs, and how its reply leaves.

use std::num::NonZero;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Semaphore, mpsc, watch};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Response, Status};

use super::pool::{Place, Pool};
use crate::formats::Size;
use crate::fronts::grpc::Call;
use crate::pipeline::threads::{cores, run_job};
use crate::{Control, Error, Limits, VerifyOptions};

/// Small verifications end in milliseconds, so many may wait.
const SMALL_QUEUE: u16 = 128;
/// A tuning mostly waits for its lab.
const TUNINGS_PER_WORKER: NonZero<u16> = NonZero::new(4).unwrap();
/// Progress is dropped while this many events wait for a client.
const PROGRESS_BUFFER: usize = 16;
const DRAIN_POLL: Duration = Duration::from_millis(10);

pub type Reply<T> = Result<Response<T>, Status>;
pub type Stream<E> = ReceiverStream<Result<E, Status>>;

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
pub struct Workers {
    /// Reads the requests of long calls, so that a bad one is refused without waiting in the queue.
    intake: Arc<Pool>,
    /// Compiles, batches, sequences, and large verifications.
    pub(super) large: Arc<Pool>,
    /// Reads every verification, and runs the small ones and the other short calls.
    pub(super) small: Arc<Pool>,
    pub(super) tunings: Arc<Pool>,
    pub(super) capacity: Capacity,
    interrupted: watch::Sender<bool>,
}

/// What a computation is given when its turn comes.
pub struct Turn {
    pub control: Control,
    pub limits: Limits,
    /// A lone job has every core, and each of many has one.
    pub threads: Option<NonZero<usize>>,
}

/// Sends a call's events, and never waits for the client. It is weak, so that a computation that is
/// still winding down does not hold the stream open.
pub struct Events<E>(mpsc::WeakSender<Result<E, Status>>);

impl Workers {
    pub fn new(capacity: Capacity) -> Self {
        let Capacity { workers, queue, .. } = capacity;
        Self {
            intake: Pool::new(workers, queue),
            large: Pool::new(workers, queue),
            small: Pool::new(workers.saturating_add(1), SMALL_QUEUE),
            tunings: Pool::new(workers.saturating_mul(TUNINGS_PER_WORKER), queue),
            capacity,
            interrupted: watch::Sender::new(false),
        }
    }

    /// Ends when every call in hand has its reply.
    pub async fn drained(&self) {
        while ![&self.small, &self.large, &self.tunings].iter().all(|pool| pool.is_idle()) {
            tokio::time::sleep(DRAIN_POLL).await;
        }
    }

    /// Makes every compile, batch and tuning reply with what it has so far.
    pub fn interrupt(&self) {
        self.interrupted.send_replace(true);
    }

    /// Runs `work` in its turn.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        place: Place,
        control: &Control,
        work: impl FnOnce(Turn) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Status> {
        let (control, limits) = (control.clone(), self.capacity.limits);
        let turn = move |running: usize| {
            let threads = NonZero::new((cores().get() / running.max(1)).max(1));
            Ok(work(Turn { control, limits, threads })?)
        };
        place.run(turn).await
    }

    /// Answers a short call with the result of `work`.
    pub(super) async fn answer<T: Send + 'static>(
        &self,
        call: Call,
        work: impl FnOnce(Turn) -> Result<T, Error> + Send + 'static,
    ) -> Reply<T> {
        call.answer(|control| async move { self.run(self.small.admit()?, &control, work).await })
            .await
    }

    /// Takes a place in `pool` for a long call, and meanwhile reads its request.
    pub(super) async fn admit<T: Send + 'static>(
        &self,
        pool: &Arc<Pool>,
        control: &Control,
        read: impl FnOnce(Turn) -> Result<T, Error> + Send + 'static,
    ) -> Result<(Place, T), Status> {
        let place = pool.admit()?;
        Ok((place, self.run(self.intake.admit()?, control, read).await?))
    }

    /// Streams the events of `work` and then its result, unless the client leaves first.
    pub(super) fn stream<E: Send + 'static>(
        &self,
        mut call: Call,
        place: Place,
        work: impl FnOnce(Turn, Events<E>) -> Result<E, Error> + Send + 'static,
    ) -> Reply<Stream<E>> {
        let (events, stream) = mpsc::channel(Semaphore::MAX_PERMITS);
        let mut response = Response::new(ReceiverStream::new(stream));
        call.identify(response.metadata_mut());
        let (this, control) = (self.clone(), call.control.clone());
        tokio::spawn(async move {
            let weak = Events(events.downgrade());
            let working = this.run(place, &control, move |turn| work(turn, weak));
            let client_left = async {
                let mut interrupted = this.interrupted.subscribe();
                tokio::select! {
                    () = events.closed() => {}
                    _ = interrupted.wait_for(|&interrupted| interrupted) => control.interrupt(),
                }
                events.closed().await;
            };
            let last = tokio::select! {
                last = call.run(working) => last,
                () = client_left => return,
            };
            if last.is_ok() {
                call.succeed();
            }
            let _ = events.try_send(last);
        });
        Ok(response)
    }
}

impl Turn {
    pub fn verify_options(self, strict: bool) -> VerifyOptions {
        let Self { control, limits, threads } = self;
        VerifyOptions { threads, limits, strict, control, ..Default::default() }
    }

    /// Runs `work` on as many of its threads as a job of this size can use.
    pub fn compute<T: Send>(
        &self,
        size: Size,
        work: impl FnOnce(&Control) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        run_job(self.threads, size, || work(&self.control))
    }
}

impl<E> Events<E> {
    pub fn send(&self, event: impl Into<E>) {
        if let Some(events) = self.0.upgrade() {
            let _ = events.try_send(Ok(event.into()));
        }
    }

    /// The same, unless the client is behind.
    pub fn offer(&self, event: impl Into<E>) {
        if self.0.upgrade().is_some_and(|to| to.max_capacity() - to.capacity() < PROGRESS_BUFFER) {
            self.send(event);
        }
    }
}
