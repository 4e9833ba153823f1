//! The gRPC server, and what every server and client of the project shares.

mod call;
mod client;
mod convert;
mod host;
mod pool;
mod request_budget;
mod requests;
mod service;
mod token;
mod trust;
mod typed;

pub use call::Call;
pub use client::{ClientAccess, ConnectError, Connection, connect};
pub use convert::typed_device;
pub use host::{Host, ServerAccess};
pub use service::{Capacity, Compiler};
pub use token::Token;

/// The generated messages, clients and servers of `riga.v1`.
#[allow(missing_docs, clippy::large_enum_variant, clippy::doc_lazy_continuation)]
pub mod proto {
    tonic::include_proto!("riga.v1");

    pub const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("descriptors");
}
