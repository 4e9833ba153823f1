//! `serve`: its replies and its refusals.

use serde_json::Value;
use tonic::{Code, Request};
use tonic_reflection::pb::v1::ServerReflectionRequest;
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;
use tonic_reflection::pb::v1::server_reflection_response::MessageResponse;

use super::client::{self, bad_field, compile, connect, verification_of, yaml};
use super::{Desk, QUICK, assert_mentions, manila, on_manila, waveforms};
use crate::common::proto::{CompileRequest, Stage, VerifyRequest, compile_request, verify_request};
use crate::common::{Server, eventually, project};

#[tokio::test]
async fn compile_streams_progress_and_then_the_command_lines_bundle() {
    let (server, desk) = (Server::start(&["serve"]), Desk::with_job(&on_manila(QUICK)));
    desk.expect(0, "compile job.yaml --out out --seed 2");
    let request = CompileRequest { seed: Some(2), ..yaml(&on_manila(QUICK)) };
    let reply = compile(&mut connect(&server).await, request).await.unwrap();

    assert_eq!(reply.files, desk.files("out"));
    assert_eq!(reply.verification.infidelity, desk.manifest()["verification"]["infidelity"]);
    assert!(
        reply.verification.passed && reply.progress.iter().any(|step| step.stage() == Stage::Riga)
    );
    assert_mentions(&reply.verification.notes.join("\n"), "left out of the model");
}

#[tokio::test]
async fn a_missed_goal_is_a_normal_reply_and_a_warm_start_mends_it() {
    let server = Server::start(&["serve"]);
    let (mut client, job) = (connect(&server).await, yaml(&on_manila(QUICK)));
    let request = CompileRequest { time_limit_seconds: Some(0.0), ..job.clone() };
    let cut_short = compile(&mut client, request).await.unwrap();
    assert!(cut_short.interrupted && !cut_short.verification.passed);

    let from = |files| CompileRequest { warm_start: Some(client::message(files)), ..job.clone() };
    let resumed = compile(&mut client, from(cut_short.files)).await.unwrap();
    assert!(resumed.verification.passed && !resumed.unchanged);
    let again = compile(&mut client, from(resumed.files.clone())).await.unwrap();
    assert!(again.unchanged);
    assert_eq!(waveforms(again.files), waveforms(resumed.files));
}

#[tokio::test]
async fn verify_judges_the_files_and_a_newer_calibration() {
    let (server, mut files) = (Server::start(&["serve"]), Desk::with_bundle().files("out"));
    let mut client = connect(&server).await;
    assert!(client.verify(verification_of(files.clone())).await.unwrap().get_ref().passed);

    let moved = manila().replace("frequency: 4.962356", "frequency: 4.964356");
    let calibration = Some(verify_request::Calibration::DeviceYaml(moved));
    let drifted =
        client.verify(VerifyRequest { calibration, ..verification_of(files.clone()) }).await;
    let drifted = drifted.unwrap().into_inner();
    assert!(!drifted.passed && drifted.infidelity > 1e-3, "{drifted:?}");

    files.remove("waveforms/d0.csv");
    let damaged = client.verify(verification_of(files)).await.unwrap().into_inner();
    assert_eq!(damaged.reasons, ["waveforms/d0.csv is missing"]);
}

#[tokio::test]
async fn a_bad_request_names_its_field() {
    let server = Server::start(&["serve"]);
    let (mut client, job) = (connect(&server).await, on_manila(QUICK));
    let outside = client::message([("../job.yaml".to_owned(), Vec::new())].into());
    let bad_device =
        compile_request::Calibration::DeviceYaml(manila().replace("bits: 16", "bits: 0"));
    let requests = [
        ("job", CompileRequest::default()),
        ("duration", yaml(&job.replace("20 ns", "20.1 ns"))),
        (
            "device.modes[0].frequency",
            yaml(&job.replace("frequency: 4.962356 GHz", "frequency: 5")),
        ),
        ("device.channels[0].name", yaml(&job.replace("name: d0", "name: ../d0"))),
        ("device.awgs[0].bits", CompileRequest { calibration: Some(bad_device), ..yaml(QUICK) }),
        ("time_limit_seconds", CompileRequest { time_limit_seconds: Some(f64::NAN), ..yaml(&job) }),
        (
            "warm_start.files[0].path",
            CompileRequest { warm_start: Some(outside.clone()), ..yaml(&job) },
        ),
    ];
    for (field, request) in requests {
        assert_eq!(bad_field(compile(&mut client, request).await.unwrap_err()), field);
    }
    for (field, bundle) in [("bundle", None), ("bundle.files[0].path", Some(outside))] {
        let status =
            client.verify(VerifyRequest { bundle, ..Default::default() }).await.unwrap_err();
        assert_eq!(bad_field(status), field);
    }
}

#[tokio::test]
async fn a_path_in_a_request_is_never_opened() {
    let server = Server::start(&["serve"]);
    let mut client = connect(&server).await;
    let job = yaml(&format!("{QUICK}device: '{}'", project("calibrations/manila.yaml").display()));
    assert_eq!(bad_field(compile(&mut client, job.clone()).await.unwrap_err()), "device");

    let calibration = Some(compile_request::Calibration::DeviceYaml(manila()));
    assert!(
        compile(&mut client, CompileRequest { calibration, ..job })
            .await
            .unwrap()
            .verification
            .passed
    );
}

#[tokio::test]
async fn a_request_may_pass_4_mib_but_not_the_servers_limit() {
    let server = Server::start(&["serve", "--max-message-size", "6 MiB"]);
    let (mut client, mut files) = (connect(&server).await, Desk::with_bundle().files("out"));
    files.insert("notes.txt".into(), vec![b' '; 5 << 20]);
    assert!(client.verify(verification_of(files.clone())).await.unwrap().get_ref().passed);
    files.insert("notes.txt".into(), vec![b' '; 6 << 20]);
    assert_eq!(client.verify(verification_of(files)).await.unwrap_err().code(), Code::OutOfRange);
}

#[tokio::test]
async fn health_and_reflection_know_the_service() {
    let server = Server::start(&["serve"]);
    let channel = client::channel(&server).await;
    for service in ["", "riga.v1.PulseCompiler"] {
        assert!(client::is_serving(channel.clone(), service).await);
    }
    let question = MessageRequest::ListServices(String::new());
    let request = ServerReflectionRequest { host: String::new(), message_request: Some(question) };
    let mut reflection = ServerReflectionClient::new(channel);
    let mut answers = reflection.server_reflection_info(tokio_stream::once(request)).await.unwrap();
    let answer = answers.get_mut().message().await.unwrap().unwrap().message_response;
    let Some(MessageResponse::ListServicesResponse(list)) = answer else { panic!("{answer:?}") };
    let ours =
        list.service.iter().map(|service| &service.name).filter(|name| name.starts_with("riga"));
    assert_eq!(ours.collect::<Vec<_>>(), ["riga.v1.PulseCompiler"]);
}

#[tokio::test]
async fn the_log_is_json_and_carries_the_request_id() {
    let server = Server::start(&["serve"]);
    let mut request = Request::new(yaml(&on_manila(QUICK)));
    request.metadata_mut().insert("x-request-id", "rabi-42".parse().unwrap());
    let response = connect(&server).await.compile(request).await.unwrap();
    assert_eq!(response.metadata().get("x-request-id").unwrap(), "rabi-42");
    client::finish(response.into_inner()).await.unwrap();

    eventually("the call is logged", || {
        server.log().contains("finished") && server.log().ends_with('\n')
    });
    let lines: Vec<Value> =
        server.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let of_call = lines.iter().filter(|line| line["span"]["request_id"] == "rabi-42");
    let messages: Vec<_> = of_call.map(|line| &line["message"]).collect();
    assert_eq!(messages, ["received", "compiled", "finished"]);
}

#[test]
fn a_port_in_use_is_a_plain_error() {
    let server = Server::start(&["serve"]);
    let run = Desk::with_job("").expect(2, &format!("serve --listen {}", server.address));
    assert_mentions(&run.stderr, "cannot listen on");
}
