//! A gRPC client, as a user would write one.

use tonic::transport::{Channel, Endpoint};
use tonic::{IntoRequest, Status, Streaming};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use tonic_types::StatusExt;

use super::Files;
use crate::common::Server;
use crate::common::proto::compile_event::Event;
use crate::common::proto::compile_request::Source;
use crate::common::proto::pulse_compiler_client::PulseCompilerClient;
use crate::common::proto::{self, CompileEvent, CompileRequest, VerifyRequest};

pub type Client = PulseCompilerClient<Channel>;

pub async fn channel(server: &Server) -> Channel {
    Endpoint::new(format!("http://{}", server.address)).unwrap().connect().await.unwrap()
}

pub async fn connect(server: &Server) -> Client {
    Client::new(channel(server).await)
}

pub fn yaml(job: &str) -> CompileRequest {
    let source = Some(Source::JobYaml(job.into()));
    CompileRequest { source, vendor_revision: 3, ..CompileRequest::default() }
}

pub fn verification_of(files: Files) -> VerifyRequest {
    VerifyRequest { bundle: Some(message(files)), ..VerifyRequest::default() }
}

pub fn message(files: Files) -> proto::Bundle {
    let files = files.into_iter().map(|(path, content)| proto::File { path, content }).collect();
    proto::Bundle { files, verification: None }
}

#[derive(Debug)]
pub struct Reply {
    pub progress: Vec<proto::Progress>,
    pub files: Files,
    pub verification: proto::Verification,
    pub unchanged: bool,
    pub interrupted: bool,
}

pub async fn compile(
    client: &mut Client,
    request: impl IntoRequest<CompileRequest>,
) -> Result<Reply, Status> {
    finish(client.compile(request).await?.into_inner()).await
}

pub async fn finish(mut events: Streaming<CompileEvent>) -> Result<Reply, Status> {
    let mut progress = Vec::new();
    loop {
        let CompileEvent { event, unchanged, interrupted } =
            events.message().await?.expect("a bundle");
        match event.unwrap() {
            Event::Progress(step) => progress.push(step),
            Event::Bundle(bundle) => {
                assert_eq!(events.message().await?, None, "the bundle comes last");
                let files =
                    bundle.files.into_iter().map(|file| (file.path, file.content)).collect();
                let verification = bundle.verification.unwrap();
                return Ok(Reply { progress, files, verification, unchanged, interrupted });
            }
        }
    }
}

/// The field that an `INVALID_ARGUMENT` names in its detail.
#[track_caller]
pub fn bad_field(status: Status) -> String {
    assert_eq!(status.code(), tonic::Code::InvalidArgument, "{status}");
    let field = status.get_details_bad_request().unwrap().field_violations.remove(0).field;
    super::assert_mentions(status.message(), &field);
    field
}

pub async fn is_serving(channel: Channel, service: &str) -> bool {
    let reply =
        HealthClient::new(channel).check(HealthCheckRequest { service: service.into() }).await;
    reply.is_ok_and(|reply| reply.get_ref().status() == ServingStatus::Serving)
}
