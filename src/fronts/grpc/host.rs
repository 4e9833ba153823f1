//! Puts a service on a socket, with TLS, the token, health and reflection.

use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use std::time::Duration;

use tokio::sync::oneshot;
use tonic::service::{InterceptorLayer, Routes};
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Identity, Server, ServerTlsConfig};
use tonic_health::ServingStatus;

use super::client::root_cause;
use super::proto;
use super::token::{RequireToken, Token};
use crate::InputError;

/// A client whose network is gone sends no reset; an unanswered ping ends its calls.
const PING_INTERVAL: Duration = Duration::from_secs(10);
const PING_TIMEOUT: Duration = Duration::from_secs(20);
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);

/// Bounds the unread replies that one connection can make the server hold.
const MAX_STREAMS: u32 = 256;

/// How long the last replies have to reach their clients. A health watch would stay open for ever.
const FLUSH_TIMEOUT: Duration = Duration::from_secs(3);

/// Who may reach a server.
#[derive(Clone, Default)]
pub struct ServerAccess {
    pub identity: Option<Identity>,
    pub token: Option<Token>,
    /// Lets the server listen beyond loopback without both of the above.
    pub allow_insecure: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum HostError {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("cannot listen on {address}: {cause}")]
    Listen { address: String, cause: io::Error },
    #[error("the TLS certificate or key cannot be used ({0}); give a matching pair of PEM files")]
    Tls(String),
    #[error("the server failed: {0}")]
    Transport(String),
}

/// A bound socket that does not answer yet.
pub struct Host {
    server: Server,
    incoming: TcpIncoming,
    address: SocketAddr,
    token: Option<Token>,
}

impl Host {
    /// Binds `host:port`. It must be called within a tokio runtime.
    pub fn bind(listen: &str, access: ServerAccess) -> Result<Self, HostError> {
        let cannot_listen = |cause| HostError::Listen { address: listen.to_owned(), cause };
        let candidates = listen.to_socket_addrs().map_err(cannot_listen)?;
        let address = candidates.min_by_key(SocketAddr::is_ipv6);
        let address = address.ok_or_else(|| cannot_listen(io::ErrorKind::NotFound.into()))?;
        access.permits(address)?;

        let mut server = Server::builder()
            .max_concurrent_streams(MAX_STREAMS)
            .http2_max_pending_accept_reset_streams(Some(MAX_STREAMS as usize))
            .http2_keepalive_interval(Some(PING_INTERVAL))
            .http2_keepalive_timeout(Some(PING_TIMEOUT));
        if let Some(identity) = access.identity {
            let tls = ServerTlsConfig::new().identity(identity).timeout(HANDSHAKE_TIMEOUT);
            server = server.tls_config(tls).map_err(|error| HostError::Tls(root_cause(&error)))?;
        }
        let incoming = TcpIncoming::bind(address).map_err(cannot_listen)?.with_nodelay(Some(true));
        let address = incoming.local_addr().map_err(cannot_listen)?;
        Ok(Self { server, incoming, address, token: access.token })
    }

    /// The bound address, with the port that the system chose for port 0.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Serves `routes` as the services `names`. Once `stop` is ready it takes no more calls, and
    /// only then awaits `drain`, which is to end when the calls in hand have their replies.
    pub async fn serve(
        mut self,
        names: &[&str],
        routes: Routes,
        stop: impl Future<Output = ()>,
        drain: impl Future<Output = ()>,
    ) -> Result<(), HostError> {
        let (reporter, health) = tonic_health::server::health_reporter();
        for name in names {
            reporter.set_service_status(name, ServingStatus::Serving).await;
        }
        let guard = InterceptorLayer::new(RequireToken(self.token));
        let guarded = with_reflection(names, routes).into_axum_router().layer(guard);
        // Probes and load balancers hold no token.
        let routes = Routes::from(guarded).add_service(health);

        let (close, closed) = oneshot::channel();
        let closed = async { closed.await.unwrap_or(()) };
        let serving =
            self.server.add_routes(routes).serve_with_incoming_shutdown(self.incoming, closed);
        let stopping = async {
            stop.await;
            for service in [&""].into_iter().chain(names) {
                reporter.set_service_status(service, ServingStatus::NotServing).await;
            }
            let _ = close.send(());
            drain.await;
            tokio::time::sleep(FLUSH_TIMEOUT).await;
        };
        tokio::select! {
            served = serving => served.map_err(|error| HostError::Transport(root_cause(&error))),
            () = stopping => Ok(()),
        }
    }
}

impl ServerAccess {
    fn permits(&self, address: SocketAddr) -> Result<(), InputError> {
        let is_protected = self.identity.is_some() && self.token.is_some();
        if address.ip().to_canonical().is_loopback() || is_protected || self.allow_insecure {
            return Ok(());
        }
        let advice = format!(
            "{address} reaches beyond loopback, which needs both TLS (--tls-cert, --tls-key) and a \
             token (--token-file or RIGA_TOKEN); to go without, add --allow-insecure-remote-access"
        );
        Err(InputError::new("--listen", advice))
    }
}

/// Clients are split between the two versions of reflection.
fn with_reflection(names: &[&str], routes: Routes) -> Routes {
    let builder = |version| {
        let builder = tonic_reflection::server::Builder::configure();
        names
            .iter()
            .fold(builder, |builder, &name| builder.with_service_name(name))
            .register_encoded_file_descriptor_set(proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
            .with_service_name(tonic_health::pb::health_server::SERVICE_NAME)
            .with_service_name(format!("grpc.reflection.{version}.ServerReflection"))
    };
    routes
        .add_service(builder("v1").build_v1().expect("the build's own descriptors"))
        .add_service(builder("v1alpha").build_v1alpha().expect("the build's own descriptors"))
}

#[cfg(test)]
mod tests {
    use super::*;

    // These only apply the rule: nothing is bound.
    #[test]
    fn beyond_loopback_needs_both_tls_and_a_token_or_explicit_leave() {
        let permits = |address: &str, tls: bool, token: bool, allow_insecure| {
            let identity = tls.then(|| Identity::from_pem("", ""));
            let token = token.then(|| Token::new("secret").unwrap());
            ServerAccess { identity, token, allow_insecure }
                .permits(address.parse().unwrap())
                .is_ok()
        };
        assert!(
            permits("127.0.0.1:0", false, false, false) && permits("[::1]:0", false, false, false)
        );
        for address in ["0.0.0.0:0", "[::]:0"] {
            assert!(!permits(address, false, false, false));
            assert!(!permits(address, true, false, false) && !permits(address, false, true, false));
            assert!(permits(address, true, true, false) && permits(address, false, false, true));
        }
    }
}
