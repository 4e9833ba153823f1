//! A server that is busy, left by its clients, or told to stop.

use std::process::Stdio;
use std::time::Duration;

use http_body::Frame;
use http_body_util::StreamBody;
use tokio::task::JoinSet;
use tokio_stream::StreamExt;
use tonic::body::Body;
use tonic::codegen::{Bytes, http};
use tonic::transport::{Channel, Endpoint};
use tonic::{Code, Request, Status, Streaming};
use tower::ServiceExt;

use super::client::{self, Client, bad_field, compile, connect, verification_of, yaml};
use super::{Desk, QUICK, endless, on_manila};
use crate::common::proto::CompileEvent;
use crate::common::{Server, binary, eventually};

async fn start(client: &mut Client, job: &str) -> Streaming<CompileEvent> {
    client.compile(yaml(job)).await.unwrap().into_inner()
}

/// With one worker, this ends only if that worker is free.
async fn compiles_a_quick_job(client: &mut Client) {
    let reply =
        tokio::time::timeout(Duration::from_secs(60), compile(client, yaml(&on_manila(QUICK))));
    assert!(reply.await.expect("the worker is still busy").unwrap().verification.passed);
}

#[tokio::test]
async fn a_full_server_refuses_compiles_but_still_verifies_and_is_healthy() {
    let files = Desk::with_bundle().files("out");
    let server = Server::start(&["serve", "--workers", "1", "--queue", "1"]);
    let mut client = connect(&server).await;
    let _running = start(&mut client, &endless()).await;
    assert_eq!(bad_field(compile(&mut client, yaml(QUICK)).await.unwrap_err()), "device");
    let _waiting = start(&mut client, &on_manila(QUICK)).await;

    let refusal = compile(&mut client, yaml(&on_manila(QUICK))).await.unwrap_err();
    assert_eq!(refusal.code(), Code::ResourceExhausted);
    assert!(client::is_serving(client::channel(&server).await, "").await);
    assert!(client.verify(verification_of(files)).await.unwrap().get_ref().passed);
}

/// Sends 5 MiB of a request of 6 MiB, and then waits. Gives the status that the server ends it with.
async fn stalled_upload(channel: Channel) -> Option<Code> {
    let mut start = vec![0; 5 << 20];
    start[1..5].copy_from_slice(&(6_u32 << 20).to_be_bytes());
    let frames = tokio_stream::once(Ok::<_, Status>(Frame::data(Bytes::from(start))));
    let body = Body::new(StreamBody::new(frames.chain(tokio_stream::pending())));
    let request = http::Request::post("/riga.v1.PulseCompiler/Compile")
        .header("content-type", "application/grpc")
        .body(body);
    let reply = channel.oneshot(request.unwrap()).await.unwrap();
    Status::from_header_map(reply.headers()).map(|status| status.code())
}

#[tokio::test]
async fn too_many_large_requests_at_once_are_refused_and_keep_no_small_one_out() {
    let server = Server::start(&["serve", "--max-message-size", "6 MiB"]);
    let mut uploads = JoinSet::new();
    for _ in 0..7 {
        uploads.spawn(stalled_upload(client::channel(&server).await));
    }
    let first = tokio::time::timeout(Duration::from_secs(60), uploads.join_next()).await;
    assert_eq!(first.expect("none was refused").unwrap().unwrap(), Some(Code::ResourceExhausted));
    compiles_a_quick_job(&mut connect(&server).await).await;
}

#[tokio::test]
async fn large_requests_in_turn_are_all_read() {
    let server = Server::start(&["serve", "--max-message-size", "6 MiB"]);
    let (mut client, job) = (connect(&server).await, format!("# {}\n{QUICK}", "-".repeat(5 << 20)));
    for _ in 0..7 {
        assert_eq!(bad_field(compile(&mut client, yaml(&job)).await.unwrap_err()), "device");
    }
}

#[tokio::test]
async fn a_cancellation_frees_the_worker() {
    let server = Server::start(&["serve", "--workers", "1"]);
    let mut client = connect(&server).await;
    let mut events = start(&mut client, &endless()).await;
    events.message().await.unwrap();
    let waiting = start(&mut client, &endless()).await;
    drop((waiting, events));
    compiles_a_quick_job(&mut client).await;
}

#[tokio::test]
async fn a_deadline_frees_the_worker_of_a_client_that_stays() {
    let server = Server::start(&["serve", "--workers", "1"]);
    let mut client = connect(&server).await;
    let mut request = Request::new(yaml(&endless()));
    request.set_timeout(Duration::from_secs(2));
    let events = client.compile(request).await.unwrap().into_inner();
    compiles_a_quick_job(&mut client).await;
    assert_eq!(client::finish(events).await.unwrap_err().code(), Code::DeadlineExceeded);
}

#[tokio::test]
async fn a_client_that_does_not_read_holds_no_worker_and_loses_no_reply() {
    let server = Server::start(&["serve", "--workers", "1"]);
    let endpoint = Endpoint::new(format!("http://{}", server.address)).unwrap();
    let mut stalled = Client::new(endpoint.initial_stream_window_size(64).connect().await.unwrap());
    let unread = start(&mut stalled, &on_manila(QUICK)).await;
    compiles_a_quick_job(&mut connect(&server).await).await;
    assert!(client::finish(unread).await.unwrap().verification.passed);
}

#[test]
fn a_client_that_vanishes_frees_the_worker() {
    let server = Server::start(&["serve", "--workers", "1"]);
    let runtime = || tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    // The runtime ends with the call still open, which closes the socket without a word.
    runtime().block_on(async {
        let mut events = start(&mut connect(&server).await, &endless()).await;
        events.message().await.unwrap();
        std::mem::forget(events);
    });
    runtime().block_on(async { compiles_a_quick_job(&mut connect(&server).await).await });
}

#[test]
fn a_private_server_ends_with_its_standard_input() {
    let mut server =
        Server::spawn(binary().args(["serve", "--until-stdin-closes"]).stdin(Stdio::piped()));
    assert!(server.process.try_wait().unwrap().is_none());
    drop(server.process.stdin.take());
    eventually("the server ends", || server.process.try_wait().unwrap().is_some());
}

#[cfg(unix)]
#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn sigterm_finishes_the_jobs_in_hand_and_takes_no_more() {
    let mut server = Server::start(&["serve", "--workers", "1"]);
    let mut client = connect(&server).await;
    let running = start(&mut client, &endless()).await;
    let waiting = start(&mut client, &on_manila(QUICK)).await;

    crate::common::signal(&server.process, rustix::process::Signal::TERM);
    eventually("the port closes", || std::net::TcpStream::connect(&server.address).is_err());
    drop(running);
    let reply = client::finish(waiting).await.unwrap();
    assert!(reply.verification.passed && !reply.interrupted);
    assert!(server.process.wait().unwrap().success());
}

#[cfg(unix)]
#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_job_that_outlasts_the_drain_replies_with_its_best_pulse() {
    let mut server = Server::start(&["serve", "--drain-timeout", "0"]);
    let running = start(&mut connect(&server).await, &endless()).await;
    crate::common::signal(&server.process, rustix::process::Signal::TERM);
    let reply = client::finish(running).await.unwrap();
    assert!(reply.interrupted && reply.files.contains_key("waveforms/d0.csv"));
    assert!(server.process.wait().unwrap().success());
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_server_under_ulimit_v_refuses_a_large_job_and_serves_a_burst_of_small_ones() {
    let mut shell = crate::common::under_ulimit("-v 400000");
    let server = Server::spawn(shell.args(["serve", "--workers", "4"]));
    let mut client = connect(&server).await;
    let large = yaml(&on_manila(&QUICK.replace("20 ns", "400 us")));
    assert_eq!(bad_field(compile(&mut client, large).await.unwrap_err()), "model");

    let mut burst = tokio::task::JoinSet::new();
    for mut client in std::iter::repeat_n(client, 12) {
        burst.spawn(async move { compiles_a_quick_job(&mut client).await });
    }
    burst.join_all().await;
}
