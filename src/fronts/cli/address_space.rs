//! Living within `ulimit -v`.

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
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        use std::env;
        use std::os::unix::process::CommandExt;

        const VARIABLE: &str = "MALLOC_ARENA_MAX";
        const ARENA_BYTES: u64 = 64 << 20;
        if let (Some(usable), None) = (usable(), env::var_os(VARIABLE))
            && let Ok(program) = env::current_exe()
        {
            let arenas = (usable / 5 / ARENA_BYTES).clamp(1, 64);
            let mut restart = std::process::Command::new(program);
            // If this fails, the process goes on as it is.
            let _ = restart.args(env::args_os().skip(1)).env(VARIABLE, arenas.to_string()).exec();
        }
    }
}
