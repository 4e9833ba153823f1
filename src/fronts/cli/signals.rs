//! Ctrl-C during a compile.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{io, process, thread};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::{CANCELLED, remark};
use crate::Control;

const POLL_INTERVAL: Duration = Duration::from_millis(10);
/// Wrappers such as `timeout` deliver one signal twice: to the process and to its group.
const ECHO: Duration = Duration::from_millis(100);

/// The first Ctrl-C or SIGTERM interrupts, the second cancels, the third ends the process.
pub fn watch(control: &Control) -> io::Result<()> {
    let raised = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, raised.clone())?;
    }
    // A write beyond `ulimit -f` then fails as on a full disk, and is cleaned up.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::<AtomicBool>::default())?;

    let control = control.clone();
    let on_signal = move |action: &dyn Fn()| {
        while !raised.load(Ordering::Relaxed) {
            thread::sleep(POLL_INTERVAL);
        }
        action();
        thread::sleep(ECHO);
        raised.store(false, Ordering::Relaxed);
    };
    let watcher = move || {
        on_signal(&|| {
            control.interrupt();
            remark(
                "\ninterrupted: verifying and saving the best pulse so far; Ctrl-C again abandons it",
            );
        });
        on_signal(&|| control.cancel());
        on_signal(&|| process::exit(CANCELLED.into()));
    };
    thread::Builder::new().spawn(watcher).map(drop)
}
