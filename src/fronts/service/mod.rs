//! The services of `riga-plugin serve`.

mod batch;
mod compiler;
mod import;
mod local;
mod pool;
mod request_budget;
mod requests;
mod tuning;
mod workers;

pub use workers::{Capacity, Workers};

use tonic::body::Body;
use tonic::codegen::http;
use tonic::service::{LayerExt, Routes};
use tower::util::MapRequestLayer;

use super::grpc::proto::local_server::LocalServer;
use super::grpc::proto::pulse_compiler_server::{self, PulseCompilerServer};
use request_budget::RequestBudget;

pub const NAME: &str = pulse_compiler_server::SERVICE_NAME;

/// Only a private server opens the paths and addresses that its client names.
pub fn routes(workers: &Workers, is_private: bool) -> Routes {
    let largest = workers.capacity.max_message_bytes;
    let server = PulseCompilerServer::new(workers.clone()).max_decoding_message_size(largest);
    let budget = RequestBudget::new(largest);
    let meter = move |request: http::Request<Body>| request.map(|body| budget.metered(body));
    let routes = Routes::new(MapRequestLayer::new(meter).named_layer(server));
    if !is_private {
        return routes;
    }
    routes.add_service(LocalServer::new(workers.clone()).max_decoding_message_size(usize::MAX))
}
