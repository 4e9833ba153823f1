//! A bound on the memory of requests that are still arriving, and so have no place in a pool yet.

use std::sync::Arc;

use http_body_util::{BodyStream, StreamBody};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_stream::StreamExt;
use tonic::Status;
use tonic::body::Body;

/// How many of the largest requests may arrive at once.
const LARGEST_AT_ONCE: usize = 4;
/// The bytes of each request that are not counted, so that large ones cannot keep small ones out.
const FREE_BYTES: usize = 1 << 20;

/// Clones share their budget.
#[derive(Clone)]
pub struct RequestBudget {
    bytes: Arc<Semaphore>,
}

impl RequestBudget {
    pub fn new(max_message_bytes: usize) -> Self {
        let bytes = max_message_bytes.saturating_mul(LARGEST_AT_ONCE).min(Semaphore::MAX_PERMITS);
        Self { bytes: Arc::new(Semaphore::new(bytes)) }
    }

    /// The same body, which holds its bytes of the budget while it lives, and fails where none are left.
    pub fn metered(&self, body: Body) -> Body {
        let (budget, mut free) = (self.bytes.clone(), FREE_BYTES);
        let mut held: Option<OwnedSemaphorePermit> = None;
        let frames = BodyStream::new(body).map(move |frame| {
            let frame = frame?;
            let size = frame.data_ref().map_or(0, |data| data.len());
            let counted = u32::try_from(size.saturating_sub(free)).map_err(|_| crowded())?;
            free = free.saturating_sub(size);
            let permit = budget.clone().try_acquire_many_owned(counted).map_err(|_| crowded())?;
            match &mut held {
                None => held = Some(permit),
                Some(earlier) => earlier.merge(permit),
            }
            Ok::<_, Status>(frame)
        });
        Body::new(StreamBody::new(frames))
    }
}

fn crowded() -> Status {
    Status::resource_exhausted(
        "the server is busy: too many large requests are arriving at once; try again later",
    )
}
