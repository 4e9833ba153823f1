//! An error as a gRPC status. Rust allows this conversion only in the crate that defines the error.

use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

use crate::Error;

/// A mistake in the input is `INVALID_ARGUMENT`, with the field in a `BadRequest` detail.
impl From<Error> for Status {
    fn from(error: Error) -> Self {
        // Clients drop a call whose trailers pass 8 kB, and a message may quote the input.
        let message = format!("{:.600}", error.to_string());
        match error {
            Error::Input(input) => {
                let (field, why) =
                    (format!("{:.200}", input.field), format!("{:.600}", input.message));
                let details = ErrorDetails::with_bad_request_violation(field, why);
                Self::with_error_details(Code::InvalidArgument, message, details)
            }
            Error::Cancelled => Self::cancelled(message),
            Error::Io { .. } => Self::internal(message),
        }
    }
}
