//! What every gRPC server and client of the project shares.

mod call;
mod client;
pub mod convert;
mod host;
mod token;
mod trust;
pub mod typed;

pub use call::Call;
pub use client::{ClientAccess, ConnectError, Connection, connect};
pub use convert::typed_device;
pub use host::{Host, ServerAccess};
pub use token::Token;

/// The generated messages, clients and servers of `riga.v1`.
#[allow(missing_docs, clippy::large_enum_variant, clippy::doc_lazy_continuation)]
pub mod proto {
    tonic::include_proto!("riga.v1");

    pub const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("descriptors");
}
