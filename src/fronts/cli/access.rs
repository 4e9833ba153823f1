//! The flags for TLS and the token. No flag takes the token itself, as others can read a command line.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, anyhow};
use tonic::transport::Identity;

use crate::fronts::grpc::{ClientAccess, ServerAccess, Token};

const TOKEN_VARIABLE: &str = "RIGA_TOKEN";

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Access")]
pub struct ServerArgs {
    /// Serve TLS with this PEM certificate chain
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's PEM private key
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Require the bearer token in this file, in place of that in RIGA_TOKEN
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Listen beyond loopback without TLS or without a token: anyone on the network may then read
    /// the traffic or use the server
    #[arg(long)]
    allow_insecure_remote_access: bool,
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Access to a device's address")]
pub struct ClientArgs {
    /// Use TLS and trust this PEM certificate. An https:// address trusts the system's
    #[arg(long, env = "RIGA_TLS_CA", value_name = "FILE")]
    tls_ca: Option<PathBuf>,
    /// Send the bearer token in this file, in place of that in RIGA_TOKEN
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Send the token beyond loopback without TLS: anyone on the network may then read it
    #[arg(long)]
    allow_insecure_remote_access: bool,
}

impl ServerArgs {
    pub fn access(&self) -> Result<ServerAccess> {
        let identity = match (&self.tls_cert, &self.tls_key) {
            (Some(certificate), Some(key)) => {
                Some(Identity::from_pem(read(certificate)?, read(key)?))
            }
            _ => None,
        };
        let token = token(self.token_file.as_deref())?;
        Ok(ServerAccess { identity, token, allow_insecure: self.allow_insecure_remote_access })
    }
}

impl ClientArgs {
    pub fn access(&self) -> Result<ClientAccess> {
        Ok(ClientAccess {
            token: token(self.token_file.as_deref())?,
            authority: self.tls_ca.as_deref().map(read).transpose()?,
            allow_insecure: self.allow_insecure_remote_access,
        })
    }
}

fn token(file: Option<&Path>) -> Result<Option<Token>> {
    let (source, text) = match (file, env::var_os(TOKEN_VARIABLE)) {
        (Some(file), _) => (file.display().to_string(), read(file)?),
        (None, Some(text)) => (TOKEN_VARIABLE.to_owned(), text.into_encoded_bytes()),
        (None, None) => return Ok(None),
    };
    // An empty token is refused and not ignored: a failed `$(cat …)` must not open the server.
    Token::new(&String::from_utf8_lossy(&text))
        .map(Some)
        .map_err(|error| anyhow!("{source}: {error}"))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}
