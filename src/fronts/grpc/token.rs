//! The bearer token, which no formatter shows.

use std::fmt;

use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::{Request, Status};

use crate::InputError;

const HEADER: &str = "authorization";
const SCHEME: &str = "Bearer";

/// A secret that the server and its clients share.
#[derive(Clone)]
pub struct Token(String);

impl Token {
    /// Takes the text of a file or variable, without the white space around it.
    pub fn new(text: &str) -> Result<Self, InputError> {
        let secret = text.trim_start_matches('\u{feff}').trim();
        if secret.is_empty() || !secret.bytes().all(|byte| byte.is_ascii_graphic()) {
            let advice =
                "the token must be one word of ASCII characters, as `openssl rand -hex 32` prints";
            return Err(InputError::new("", advice));
        }
        Ok(Self(secret.to_owned()))
    }

    /// Compares digests, so that the time taken tells neither the content nor the length.
    fn matches(&self, offered: &str) -> bool {
        Sha256::digest(&self.0).as_slice().ct_eq(&Sha256::digest(offered)).into()
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(hidden)")
    }
}

/// Adds the token, if there is one, to each of a client's requests.
#[derive(Clone, Debug)]
pub struct SendToken(pub Option<Token>);

impl Interceptor for SendToken {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(Token(secret)) = &self.0 {
            let mut value = AsciiMetadataValue::try_from(format!("{SCHEME} {secret}"))
                .expect("a token is printable ASCII");
            value.set_sensitive(true);
            request.metadata_mut().insert(HEADER, value);
        }
        Ok(request)
    }
}

/// Refuses a request without the token, if there is one, before its body is read.
#[derive(Clone, Debug)]
pub struct RequireToken(pub Option<Token>);

impl Interceptor for RequireToken {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        let header = request.metadata_mut().remove(HEADER);
        let Some(token) = &self.0 else { return Ok(request) };
        let offered = header.as_ref().and_then(|value| value.to_str().ok()?.split_once(' '));
        let why = match offered {
            Some((scheme, secret)) if scheme.eq_ignore_ascii_case(SCHEME) => {
                if token.matches(secret.trim()) {
                    return Ok(request);
                }
                "the bearer token is wrong"
            }
            _ => "this server needs its token, as the metadata `authorization: Bearer <token>`",
        };
        tracing::warn!(peer = request.remote_addr().map(tracing::field::display), why, "refused");
        Err(Status::unauthenticated(why))
    }
}
