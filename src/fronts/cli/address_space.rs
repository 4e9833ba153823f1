//! Living within `ulimit -v`, and in level memory.

use crate::pipeline::threads::cores;

const ARENAS: &str = "MALLOC_ARENA_MAX";

/// What a job may use of `ulimit -v`: the code and the stacks count against it too.
#[cfg(any(target_os = "linux", target_vendor = "apple"))]
pub fn usable() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    getrlimit(Resource::As).current.map(|bytes| bytes / 2)
}

#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
pub fn usable() -> Option<u64> {
    None
}

/// glibc reserves 64 MiB of address space for each thread's arena, which would use up the limit
/// with nothing allocated. Under a limit, this restarts the process with arenas in a tenth of it.
pub fn cap_arenas() {
    const ARENA_BYTES: u64 = 64 << 20;
    if let Some(usable) = usable() {
        restart_with(&[(ARENAS, (usable / 5 / ARENA_BYTES).clamp(1, 64))]);
    }
}

/// glibc deals new threads up to eight arenas a core, and each keeps what its largest job took:
/// up to 64 MiB at its top, and all below a block still in use. A server's threads come and go, so
/// in time every arena would hold a job's memory. This restarts it with one arena a core, and with
/// fixed sizes above which freed memory goes back to the system.
pub fn keep_memory_level() {
    restart_with(&[
        (ARENAS, cores().get() as u64),
        ("MALLOC_MMAP_THRESHOLD_", 4 << 20),
        ("MALLOC_TRIM_THRESHOLD_", 8 << 20),
    ]);
}

/// glibc reads its settings only when a process starts. Those that the user has set stay.
fn restart_with(_settings: &[(&str, u64)]) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        use std::env;
        use std::os::unix::process::CommandExt;

        let unset = _settings.iter().filter(|(name, _)| env::var_os(name).is_none());
        let unset: Vec<_> = unset.map(|(name, value)| (name, value.to_string())).collect();
        if let (false, Ok(program)) = (unset.is_empty(), env::current_exe()) {
            let mut restart = std::process::Command::new(program);
            // If this fails, the process goes on as it is.
            let _ = restart.args(env::args_os().skip(1)).envs(unset).exec();
        }
    }
}
