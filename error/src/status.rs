//! An error as a gRPC status. Rust allows this conversion only in the crate that defines the error.

use std::collections::HashMap;

use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

use crate::Error;

/// Clients drop a call whose trailers pass 8 kB, and a message may quote the input.
const MESSAGE_BYTES: usize = 600;
const DESCRIPTION_BYTES: usize = 2400;
const NAME_BYTES: usize = 400;

/// A mistake in the input is `INVALID_ARGUMENT`, with the field in a `BadRequest` detail. An
/// `ErrorInfo` detail has its `file` and `line` where it has them.
impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let (message, mut details) = (cut(&error.to_string(), MESSAGE_BYTES), ErrorDetails::new());
        let (code, reason, file, number) = match error {
            Error::Cancelled => return Self::cancelled(message),
            Error::Input(input) => {
                let why = cut(&input.message, DESCRIPTION_BYTES);
                details.add_bad_request_violation(cut(&input.field, NAME_BYTES), why);
                let line = input.line.map(|line| ("line", line.to_string()));
                (Code::InvalidArgument, "INPUT", input.file, line)
            }
            Error::Io { path, source } => {
                let errno = source.raw_os_error().map(|errno| ("errno", errno.to_string()));
                (Code::Internal, "IO", Some(path.display().to_string()), errno)
            }
        };
        let facts = file.map(|file| ("file", cut(&file, NAME_BYTES))).into_iter().chain(number);
        let facts: HashMap<_, _> = facts.map(|(key, value)| (key.to_owned(), value)).collect();
        details.set_error_info(reason, "riga-plugin", facts);
        Self::with_error_details(code, message, details)
    }
}

fn cut(text: &str, bytes: usize) -> String {
    let kept = &text[..text.floor_char_boundary(bytes)];
    if kept == text { text.into() } else { format!("{kept}…") }
}
