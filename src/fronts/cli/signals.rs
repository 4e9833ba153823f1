//! Ctrl-C, and the end of the program that started a command.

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

/// The first Ctrl-C or SIGTERM interrupts, the second cancels, the third ends the process. `how` says
/// what an interrupted command does, if it does not just end.
pub fn watch(control: &Control, how: Option<&'static str>) -> io::Result<()> {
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
            how.inspect(|how| remark(&format!("\ninterrupted: {how}; Ctrl-C again abandons it")));
        });
        on_signal(&|| control.cancel());
        on_signal(&|| process::exit(CANCELLED.into()));
    };
    thread::Builder::new().spawn(watcher).map(drop)
}

/// Interrupts once the process that started this one has gone, unless that used `nohup`.
pub fn watch_caller(control: &Control) -> io::Result<()> {
    #[cfg(unix)]
    if !ignores_hangups() {
        let (caller, control) = (std::os::unix::process::parent_id(), control.clone());
        thread::Builder::new().spawn(move || {
            while std::os::unix::process::parent_id() == caller {
                thread::sleep(POLL_INTERVAL);
            }
            control.interrupt();
            remark("interrupted: the program that started this one has gone");
        })?;
    }
    Ok(())
}

/// Only Linux tells. SIGHUP is the lowest bit of the mask.
#[cfg(unix)]
fn ignores_hangups() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok())
        .is_some_and(|mask| mask & 1 == 1)
}
