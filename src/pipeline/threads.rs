//! The threads that a computation runs on.

use std::num::NonZero;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::base::parallel;
use crate::base::parallel::Team;
use crate::formats::Size;
use crate::{Error, InputError};

/// More threads than this to a core only cost memory.
const MOST_PER_CORE: usize = 4;
/// A small job seldom has more pieces than this to share out.
const MOST_FOR_SMALL: NonZero<usize> = NonZero::new(8).unwrap();

pub fn cores() -> NonZero<usize> {
    // Asking reads the control groups' files.
    static CORES: LazyLock<NonZero<usize>> =
        LazyLock::new(|| std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN));
    *CORES
}

/// As [`on_threads`], with no more threads than a job of this size can use. If that is one, it is
/// the calling thread.
pub fn run_job<T: Send>(
    threads: Option<NonZero<usize>>,
    size: Size,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let threads = threads.map(|n| if size == Size::Large { n } else { n.min(MOST_FOR_SMALL) });
    let is_alone = size == Size::Tiny || threads == Some(NonZero::<usize>::MIN);
    if is_alone && !parallel::is_in_pool() { work() } else { on_threads(threads, work) }
}

/// Runs `work` on threads of its own or, without `threads`, in the current pool.
pub fn on_threads<T: Send>(
    threads: Option<NonZero<usize>>,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let Some(threads) = threads else { return rayon::scope(|_| work()) };
    let threads = threads.get().min(MOST_PER_CORE * cores().get());
    let team = Team::new(threads).map_err(|error| {
        InputError::new("threads", format!("{threads} cannot be started ({error}): ask for fewer"))
    })?;
    team.run(work)
}

/// Each thread takes the next item. One that finds none helps inside the others' work.
pub fn in_turn<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let by_thread = parallel::broadcast(|| {
        let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        taken.map_while(|index| Some((index, work(items.get(index)?)))).collect::<Vec<_>>()
    });
    let mut done: Vec<_> = by_thread.into_iter().flatten().collect();
    done.sort_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, result)| result).collect()
}
