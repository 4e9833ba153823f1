//! TLS and the token.

use std::fs;

use tonic::transport::{Certificate, ClientTlsConfig, Endpoint};
use tonic::{Code, Request};

use super::client::{self, Client, compile, yaml};
use super::{Desk, QUICK, assert_mentions, on_manila};
use crate::common::proto::{CompileRequest, VerifyRequest};
use crate::common::{Server, binary, certificate, eventually};

const TOKEN: &str = "7c1e-only-for-this-test";

fn with_token(token: &str) -> Request<CompileRequest> {
    let mut request = Request::new(yaml(&on_manila(QUICK)));
    request.metadata_mut().insert("authorization", format!("Bearer {token}").parse().unwrap());
    request
}

#[tokio::test]
async fn only_the_token_opens_a_server_and_it_is_never_written_down() {
    let server =
        Server::spawn(binary().args(["serve", "--log-level", "trace"]).env("RIGA_TOKEN", TOKEN));
    let mut client = client::connect(&server).await;
    let reply = compile(&mut client, with_token(TOKEN)).await.unwrap();

    let refusals = [
        compile(&mut client, yaml(&on_manila(QUICK))).await.unwrap_err(),
        compile(&mut client, with_token(&format!("{TOKEN}x"))).await.unwrap_err(),
        client.verify(VerifyRequest::default()).await.unwrap_err(),
    ];
    assert!(refusals.iter().all(|status| status.code() == Code::Unauthenticated), "{refusals:?}");
    assert!(client::is_serving(client::channel(&server).await, "").await);

    eventually("the refusals are logged", || {
        server.log().matches("refused").count() == refusals.len()
    });
    assert!(!server.log().contains(TOKEN));
    assert!(reply.files.values().all(|content| !String::from_utf8_lossy(content).contains(TOKEN)));
}

#[tokio::test]
async fn a_tls_server_answers_only_under_tls() {
    let desk = Desk::with_job("");
    desk.write("token", format!("{TOKEN}\r\n"));
    let (cert, key) = certificate(&desk.path(""));
    let flags = ["serve", "--tls-cert", &cert, "--tls-key", &key, "--token-file", "token"];
    let server = Server::spawn(binary().current_dir(desk.path("")).args(flags));

    let tls = ClientTlsConfig::new().ca_certificate(Certificate::from_pem(fs::read(cert).unwrap()));
    let secure = Endpoint::from_shared(format!("https://{}", server.address)).unwrap();
    let mut client = Client::new(secure.tls_config(tls).unwrap().connect_lazy());
    assert!(compile(&mut client, with_token(TOKEN)).await.unwrap().verification.passed);

    let plain = Endpoint::from_shared(format!("http://{}", server.address)).unwrap();
    assert!(compile(&mut Client::new(plain.connect_lazy()), with_token(TOKEN)).await.is_err());
}

#[test]
fn an_empty_token_or_a_bad_certificate_stops_the_server_from_starting() {
    let desk = Desk::with_job("");
    let refusal = |flags| desk.expect(2, &format!("serve --listen 127.0.0.1:0 {flags}")).stderr;
    assert_mentions(&refusal("--token-file job.yaml"), "the token must be");
    assert_mentions(&refusal("--token-file absent"), "cannot read absent");
    assert_mentions(&refusal("--tls-cert job.yaml --tls-key job.yaml"), "certificate or key");
    assert_mentions(&refusal("--tls-cert job.yaml"), "--tls-key");
}
