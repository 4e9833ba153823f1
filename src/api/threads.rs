//! The threads that a computation runs on.

use std::num::NonZero;
use std::sync::LazyLock;

use crate::{Error, InputError};

/// More threads than this to a core only cost memory.
const MOST_PER_CORE: usize = 4;

pub fn cores() -> NonZero<usize> {
    // Asking reads the control groups' files.
    static CORES: LazyLock<NonZero<usize>> =
        LazyLock::new(|| std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN));
    *CORES
}

/// Runs `work` in a pool of its own or, without `threads`, in the current one.
pub fn on_threads<T: Send>(
    threads: Option<NonZero<usize>>,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let Some(threads) = threads else { return rayon::scope(|_| work()) };
    let threads = threads.get().min(MOST_PER_CORE * cores().get());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| {
        InputError::new("threads", format!("{threads} cannot be started ({error}): ask for fewer"))
    })?;
    pool.install(work)
}
