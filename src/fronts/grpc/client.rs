//! Connects to a server, with TLS and the token where they are asked for.

use std::error::Error as _;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use tonic::Status;
use tonic::body::Body;
use tonic::codegen::http::{Request, Response};
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Channel, ClientTlsConfig, Endpoint, Uri};
use tower::ServiceExt;
use tower::util::BoxCloneSyncService;

use super::token::{SendToken, Token};
use super::trust::Trust;
use crate::InputError;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// A gRPC server by default hangs up on a client that pings more often than every five minutes. So
/// during a call the client asks for a method that no server has, which is refused without a worker.
const PROBE: &str = "/riga.v1.Liveness/Probe";
const PROBE_INTERVAL: Duration = Duration::from_secs(5);
const PROBE_TIMEOUT: Duration = Duration::from_secs(20);

/// What a generated client's `new` takes.
pub type Connection =
    InterceptedService<BoxCloneSyncService<Request<Body>, Response<Body>, Status>, SendToken>;

/// How a client proves itself, and whom it trusts.
#[derive(Clone, Debug, Default)]
pub struct ClientAccess {
    pub token: Option<Token>,
    /// The PEM certificate to trust in place of the system's. It implies TLS, as `https://` does.
    pub authority: Option<Vec<u8>>,
    /// Lets the token leave this machine without TLS.
    pub allow_insecure: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum ConnectError {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("cannot connect to {address}: {cause}")]
    Unreachable { address: String, cause: String },
}

/// Connects to `host:port`, `http://host:port` or `https://host:port`.
pub async fn connect(address: &str, access: &ClientAccess) -> Result<Connection, ConnectError> {
    let channel = endpoint(address, access)?.connect().await.map_err(|error| {
        ConnectError::Unreachable { address: address.to_owned(), cause: root_cause(&error) }
    })?;
    let watched = tower::service_fn(move |request| while_alive(channel.clone(), request));
    Ok(InterceptedService::new(BoxCloneSyncService::new(watched), SendToken(access.token.clone())))
}

/// Waits for a slow server, and not for a frozen one.
async fn while_alive(channel: Channel, request: Request<Body>) -> Result<Response<Body>, Status> {
    let frozen = async {
        loop {
            tokio::time::sleep(PROBE_INTERVAL).await;
            let probe = Request::post(PROBE).header("content-type", "application/grpc");
            let probe =
                probe.header("te", "trailers").body(Body::empty()).expect("a valid request");
            if tokio::time::timeout(PROBE_TIMEOUT, channel.clone().oneshot(probe)).await.is_err() {
                break;
            }
        }
    };
    tokio::select! {
        reply = channel.clone().oneshot(request) => {
            reply.map_err(|error| Status::from_error(error.into()))
        }
        () = frozen => Err(Status::deadline_exceeded("the server has stopped answering")),
    }
}

fn endpoint(address: &str, access: &ClientAccess) -> Result<Endpoint, InputError> {
    let malformed =
        || InputError::new("", format!("`{address}` is not an address; write host:port"));
    let (uses_tls, authority) = match address.split_once("://") {
        None => (access.authority.is_some(), address),
        Some(("http" | "grpc", rest)) => (access.authority.is_some(), rest),
        Some(("https" | "grpcs", rest)) => (true, rest),
        Some(_) => return Err(malformed()),
    };
    let scheme = if uses_tls { "https" } else { "http" };
    let uri: Uri = format!("{scheme}://{authority}").parse().map_err(|_| malformed())?;
    if uri.path() != "/" || (uri.port().is_none() && !uses_tls) {
        return Err(malformed());
    }
    let host = uri.host().ok_or_else(malformed)?.trim_matches(['[', ']']).to_owned();

    let endpoint = Endpoint::from(uri).connect_timeout(CONNECT_TIMEOUT).tcp_nodelay(true);
    if uses_tls {
        return with_tls(endpoint, host, access.authority.as_deref());
    }
    if access.token.is_some() && !access.allow_insecure && !is_loopback(&host) {
        let advice = format!(
            "the token would cross the network to {host} unencrypted; write https://{authority}, \
             or give --tls-ca or --allow-insecure-remote-access"
        );
        return Err(InputError::new("", advice));
    }
    Ok(endpoint)
}

fn with_tls(endpoint: Endpoint, host: String, pem: Option<&[u8]>) -> Result<Endpoint, InputError> {
    let tls = ClientTlsConfig::new().domain_name(host).timeout(CONNECT_TIMEOUT);
    let configured = match pem.map(Trust::from_pem) {
        None => endpoint.tls_config(tls.with_native_roots()),
        Some(Some(trust)) => endpoint.tls_config_with_verifier(tls, Arc::new(trust)),
        Some(None) => return Err(InputError::new("--tls-ca", "the file holds no PEM certificate")),
    };
    configured.map_err(|error| {
        InputError::new("", format!("TLS cannot be set up: {}", root_cause(&error)))
    })
}

fn is_loopback(host: &str) -> bool {
    host.eq_ignore_ascii_case("localhost")
        || host.parse().is_ok_and(|ip: IpAddr| ip.to_canonical().is_loopback())
}

/// tonic's own message is only "transport error".
pub(super) fn root_cause(error: &tonic::transport::Error) -> String {
    let causes = std::iter::successors(error.source(), |&cause| cause.source());
    causes.last().map_or_else(|| error.to_string(), ToString::to_string)
}

#[cfg(test)]
mod tests {
    use super::*;

    // These only build the endpoint: nothing is resolved or dialled.
    #[test]
    fn a_token_leaves_the_machine_only_under_tls_or_by_explicit_leave() {
        let mut access =
            ClientAccess { token: Token::new("secret").ok(), ..ClientAccess::default() };
        for local in ["127.0.0.1:1", "localhost:1", "http://[::1]:1"] {
            assert!(endpoint(local, &access).is_ok(), "{local}");
        }
        let error = endpoint("awg.invalid:1", &access).unwrap_err();
        assert!(error.message.contains("unencrypted"), "{error}");
        assert!(!format!("{access:?}").contains("secret"));
        access.allow_insecure = true;
        assert!(endpoint("awg.invalid:1", &access).is_ok());
    }

    #[test]
    fn a_malformed_address_is_refused() {
        for address in ["", "localhost", "ftp://localhost:1", "localhost:1/path", "local host:1"] {
            assert!(endpoint(address, &ClientAccess::default()).is_err(), "{address}");
        }
    }
}
