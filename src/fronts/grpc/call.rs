//! One call's identity, deadline and log entry.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use tokio::time::Instant;
use tonic::metadata::{AsciiMetadataValue, MetadataMap};
use tonic::{Code, Request, Response, Status};
use tracing::{Instrument, Span};

use crate::Control;

const REQUEST_ID: &str = "x-request-id";

/// A call in hand. When it is dropped, for whatever reason, its computation stops.
pub struct Call {
    pub control: Control,
    id: AsciiMetadataValue,
    span: Span,
    started: Instant,
    deadline: Option<Instant>,
    outcome: Code,
}

impl Call {
    pub fn begin<T>(method: &'static str, request: &Request<T>) -> Self {
        let started = Instant::now();
        let header = |name| request.metadata().get(name).and_then(|value| value.to_str().ok());
        let id = header(REQUEST_ID).filter(|id| (1..=64).contains(&id.len())).map_or_else(
            || format!("{:016x}", RandomState::new().hash_one(started)),
            str::to_owned,
        );
        let peer = request.remote_addr().map(tracing::field::display);
        // At the error level, so that the id stays with an event under any filter.
        let span = tracing::error_span!("call", request_id = id, method, peer);
        tracing::info!(parent: &span, "received");
        Self {
            control: Control::default(),
            id: id.parse().expect("ASCII from a header, or hexadecimal"),
            span,
            started,
            deadline: header("grpc-timeout").and_then(timeout).map(|timeout| started + timeout),
            outcome: Code::Cancelled,
        }
    }

    /// The call, and its message.
    pub fn open<T>(method: &'static str, request: Request<T>) -> (Self, T) {
        (Self::begin(method, &request), request.into_inner())
    }

    /// Runs all of the call, and gives its reply.
    pub async fn answer<T, F: Future<Output = Result<T, Status>>>(
        mut self,
        whole: impl FnOnce(Control) -> F,
    ) -> Result<Response<T>, Status> {
        let control = self.control.clone();
        let mut response = Response::new(self.run(whole(control)).await?);
        self.identify(response.metadata_mut());
        self.succeed();
        Ok(response)
    }

    /// Runs a part of the call under its span and deadline. An error is the call's outcome.
    pub async fn run<T>(
        &mut self,
        part: impl Future<Output = Result<T, Status>>,
    ) -> Result<T, Status> {
        let part = part.instrument(self.span.clone());
        let result = match self.deadline {
            None => part.await,
            Some(deadline) => tokio::time::timeout_at(deadline, part)
                .await
                .unwrap_or_else(|_| Err(Status::deadline_exceeded("the call's deadline passed"))),
        };
        result.map_err(|mut status| {
            self.outcome = status.code();
            tracing::info!(parent: &self.span, why = status.message(), "not answered");
            self.identify(status.metadata_mut());
            status
        })
    }

    pub fn identify(&self, metadata: &mut MetadataMap) {
        metadata.insert(REQUEST_ID, self.id.clone());
    }

    pub fn succeed(mut self) {
        self.outcome = Code::Ok;
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        self.control.cancel();
        let elapsed_ms = self.started.elapsed().as_millis() as u64;
        tracing::info!(parent: &self.span, status = ?self.outcome, elapsed_ms, "finished");
    }
}

/// Reads a `grpc-timeout` header. tonic applies it only until a stream begins.
fn timeout(header: &str) -> Option<Duration> {
    let (count, unit) = header.split_at_checked(header.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_secs(3600),
        "M" => Duration::from_secs(60),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    unit.checked_mul(count.parse().ok().filter(|_| count.len() <= 8)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_timeout_header_is_a_count_and_a_unit() {
        assert_eq!(timeout("250m"), Some(Duration::from_millis(250)));
        assert_eq!(timeout("2M"), Some(Duration::from_secs(120)));
        for malformed in ["", "m", "5", "5s", "-5S", "123456789H"] {
            assert_eq!(timeout(malformed), None, "{malformed}");
        }
    }
}
