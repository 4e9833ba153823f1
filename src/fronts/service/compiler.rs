//! The `PulseCompiler` service, which opens no path and no address.

use tonic::{Request, Streaming};

use super::workers::{Events, Reply, Stream, Turn, Workers};
use super::{batch, import, requests, tuning};
use crate::base::error::require;
use crate::formats::Size;
use crate::fronts::grpc::proto::pulse_compiler_server::PulseCompiler;
use crate::fronts::grpc::{Call, proto};
use crate::fronts::throttle::throttled;
use crate::{Compilation, Error, Verification};

#[tonic::async_trait]
impl PulseCompiler for Workers {
    type CompileStream = Stream<proto::CompileEvent>;
    type BatchStream = Stream<proto::BatchEvent>;
    type TuneStream = Stream<proto::TuneEvent>;

    async fn compile(&self, request: Request<proto::CompileRequest>) -> Reply<Self::CompileStream> {
        let (mut call, request) = Call::open("Compile", request);
        let revision = request.vendor_revision;
        let read = |turn: Turn| requests::compile_task(request, &turn.limits, &turn.control);
        let control = call.control.clone();
        let (place, (task, time_limit)) = call.run(self.admit(&self.large, &control, read)).await?;
        self.stream(call, place, move |mut turn: Turn, events: Events<proto::CompileEvent>| {
            let observer = throttled(move |progress| events.offer(progress));
            turn.control = turn.control.limited_to(time_limit).with_observer(observer);
            let compilation = turn.compute(task.size(), |control| task.compile(control));
            let is_late = matches!(compilation, Err(Error::Cancelled)) && turn.control.is_overdue();
            require(
                !is_late,
                "time_limit_seconds",
                "it passed before there was a pulse: allow more",
            )?;
            let compilation = within_revision(compilation?, revision, &turn)?;
            let Verification { passed, infidelity, .. } = compilation.verification;
            tracing::info!(passed, infidelity, "compiled");
            Ok(compilation.into())
        })
    }

    async fn verify(&self, request: Request<proto::VerifyRequest>) -> Reply<proto::Verification> {
        let (call, request) = Call::open("Verify", request);
        let read = |turn: Turn| requests::verify_task(request, &turn.limits, &turn.control);
        call.answer(|control| async move {
            let (size, verify) = self.run(self.small.admit()?, &control, read).await?;
            let pool = if size == Size::Large { &self.large } else { &self.small };
            let judge = move |turn: Turn| turn.compute(size, verify).map(Into::into);
            self.run(pool.admit()?, &control, judge).await
        })
        .await
    }

    async fn sequence(&self, request: Request<proto::SequenceRequest>) -> Reply<proto::Bundle> {
        let (call, request) = Call::open("Sequence", request);
        let revision = request.vendor_revision;
        let read = |turn: Turn| requests::sequence_task(request, &turn.limits, &turn.control);
        call.answer(|control| async move {
            // Placing a gate may compile it again, so even a short sequence waits among the compiles.
            let (place, task) = self.admit(&self.large, &control, read).await?;
            let assemble = move |turn: Turn| {
                let whole = turn.compute(task.size(), |control| task.assemble(control))?;
                within_revision(whole, revision, &turn)
            };
            self.run(place, &control, assemble).await.map(Into::into)
        })
        .await
    }

    async fn check(&self, request: Request<proto::CheckRequest>) -> Reply<proto::CheckReply> {
        let (call, request) = Call::open("Check", request);
        self.answer(call, |turn| requests::checked(&requests::any_file(request, &turn)?, &turn))
            .await
    }

    async fn import(&self, request: Request<proto::ImportRequest>) -> Reply<proto::ImportReply> {
        let (call, request) = Call::open("Import", request);
        self.answer(call, |turn| import::import(request, &turn.limits)).await
    }

    async fn export(&self, request: Request<proto::ExportRequest>) -> Reply<proto::ExportReply> {
        let (call, request) = Call::open("Export", request);
        let read = |turn: Turn| requests::export_task(request, &turn.limits);
        call.answer(|control| async move {
            let (size, export) = self.run(self.small.admit()?, &control, read).await?;
            let pool = if size == Size::Large { &self.large } else { &self.small };
            self.run(pool.admit()?, &control, export).await
        })
        .await
    }

    async fn batch(&self, request: Request<proto::BatchRequest>) -> Reply<Self::BatchStream> {
        let (mut call, request) = Call::open("Batch", request);
        let read = |turn: Turn| batch::BatchTask::new(request, &turn);
        let control = call.control.clone();
        let (place, task) = call.run(self.admit(&self.large, &control, read)).await?;
        self.stream(call, place, |turn, events| task.run(turn, events))
    }

    async fn tune(
        &self,
        request: Request<Streaming<proto::TuneRequest>>,
    ) -> Reply<Self::TuneStream> {
        let (call, requests) = Call::open("Tune", request);
        tuning::serve(self, call, requests, |request| (request, None)).await
    }
}

/// With vendor folders that a client can check which knows no later revision than `latest`.
fn within_revision(mut made: Compilation, latest: u32, turn: &Turn) -> Result<Compilation, Error> {
    made.verification.notes.extend(made.bundle.limit_revision(latest, &turn.limits)?);
    Ok(made)
}
