//! A bounded pool of computations, with a bounded queue in front of it.

use std::num::NonZero;
use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tonic::Status;

pub struct Pool {
    workers: usize,
    capacity: usize,
    /// One for each call that runs or waits.
    places: Arc<Semaphore>,
    /// One for each call that runs; handed out in order of arrival.
    turns: Arc<Semaphore>,
}

/// A call's place in the pool. Dropping it leaves the queue.
pub struct Place {
    pool: Arc<Pool>,
    permit: OwnedSemaphorePermit,
}

impl Pool {
    pub fn new(workers: NonZero<u16>, queue: u16) -> Arc<Self> {
        let workers = usize::from(workers.get());
        let capacity = workers + usize::from(queue);
        let places = Arc::new(Semaphore::new(capacity));
        Arc::new(Self { workers, capacity, places, turns: Arc::new(Semaphore::new(workers)) })
    }

    pub fn admit(self: &Arc<Self>) -> Result<Place, Status> {
        let permit = self.places.clone().try_acquire_owned().map_err(|_| {
            let capacity = self.capacity;
            Status::resource_exhausted(format!(
                "the server is busy: all {capacity} places in its pool and queue are taken; try again later"
            ))
        })?;
        Ok(Place { pool: self.clone(), permit })
    }

    pub fn is_idle(&self) -> bool {
        self.places.available_permits() == self.capacity
    }
}

impl Place {
    /// Waits its turn, then runs `work` on a thread of its own, telling it how many calls now run.
    /// The turn is held until `work` returns, even if this future is dropped. A panic ends only `work`.
    pub async fn run<T: Send + 'static>(
        self,
        work: impl FnOnce(usize) -> Result<T, Status> + Send + 'static,
    ) -> Result<T, Status> {
        let Self { pool, permit } = self;
        let turn = pool.turns.clone().acquire_owned().await.expect("the semaphore is never closed");
        let span = tracing::Span::current();
        let task = tokio::task::spawn_blocking(move || {
            let _held = (turn, permit);
            span.in_scope(|| work(pool.workers - pool.turns.available_permits()))
        });
        let fault = "the call ended on a fault in riga-plugin; the server's log has the cause";
        task.await.map_err(|_| Status::internal(fault))?
    }
}

#[cfg(test)]
mod tests {
    use tonic::Code;

    use super::*;

    #[tokio::test]
    async fn a_panic_fails_its_own_call_and_frees_its_place() {
        let pool = Pool::new(NonZero::<u16>::MIN, 1);
        let (doomed, waiting) = (pool.admit().unwrap(), pool.admit().unwrap());
        assert_eq!(pool.admit().err().unwrap().code(), Code::ResourceExhausted);

        let (failed, served) =
            tokio::join!(doomed.run::<()>(|_| panic!("a fault")), waiting.run(Ok));
        assert_eq!(failed.unwrap_err().code(), Code::Internal);
        assert_eq!(served.unwrap(), 1);
        assert!(pool.is_idle());
    }
}
