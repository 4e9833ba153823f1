//! A server's log, on standard error.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use std::time::Duration;
use std::{panic, thread};

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// The lines that may wait for a slow reader. Further ones are dropped.
const BACKLOG: usize = 4096;
const FLUSH_TIMEOUT: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Log")]
pub struct LogArgs {
    /// off, error, warn or info
    #[arg(long, env = "RIGA_LOG_LEVEL", value_name = "LEVEL", default_value = "info")]
    log_level: LevelFilter,
}

/// Keeps a pipe that nobody reads from stalling the server.
struct Backlog(SyncSender<Entry>);

enum Entry {
    Line(Vec<u8>),
    /// Dropped once every earlier line is written.
    Mark(#[expect(dead_code)] SyncSender<()>),
}

/// Dropping it writes out the lines that still wait.
pub struct Log(Arc<Backlog>);

impl LogArgs {
    /// Starts logging, a JSON object a line.
    pub fn start(self) -> io::Result<Log> {
        let (sender, entries) = mpsc::sync_channel(BACKLOG);
        thread::Builder::new().spawn(move || {
            for entry in entries {
                if let Entry::Line(line) = entry {
                    let _ = io::stderr().write_all(&line);
                }
            }
        })?;
        let backlog = Arc::new(Backlog(sender));
        let json =
            tracing_subscriber::fmt::layer().json().flatten_event(true).with_span_list(false);
        // Only our own events: the transport's could quote a request's headers.
        let ours = Targets::new().with_target(env!("CARGO_CRATE_NAME"), self.log_level);
        let lines = json.with_target(false).with_writer(backlog.clone());
        tracing_subscriber::registry().with(lines).with(ours).init();
        panic::set_hook(Box::new(|panic| tracing::error!(%panic, "panicked")));
        Ok(Log(backlog))
    }
}

impl Write for &Backlog {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let _ = self.0.try_send(Entry::Line(line.to_vec()));
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        let (mark, reached) = mpsc::sync_channel(0);
        let _ = self.0.0.try_send(Entry::Mark(mark));
        let _ = reached.recv_timeout(FLUSH_TIMEOUT);
    }
}
