//! Sharing short pieces of work among the threads of the current rayon pool. Outside any pool, the
//! calling thread does them all.
//!
//! A compile forks and joins thousands of times a second. Waking a thread can take longer than a
//! piece, above all in a virtual machine, and so can moving a piece's data to another core. So here
//! a thread keeps to its own pieces while it can, and waits awake.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// How long a thread waits awake.
const PATIENCE: Duration = Duration::from_millis(2);
/// An idle thread then sleeps between looks for work: an eighth of its idle time, up to this.
const LONGEST_NAP: Duration = Duration::from_millis(10);

pub fn is_in_pool() -> bool {
    rayon::current_thread_index().is_some()
}

/// Does both, the second on another thread if one is free.
pub fn join<A: Send, B: Send>(
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if is_in_pool() { rayon::join(a, b) } else { (a(), b()) }
}

/// `work(index, piece)` of each piece, in their order. Only if `spread` do other threads take some.
pub fn map<T: Send, R: Send>(
    pieces: impl Iterator<Item = T>,
    spread: bool,
    work: impl Fn(usize, T) -> R + Sync,
) -> Vec<R> {
    let threads = if spread && is_in_pool() { rayon::current_num_threads() } else { 1 };
    if threads == 1 {
        return pieces.enumerate().map(|(index, piece)| work(index, piece)).collect();
    }
    let slots: Vec<_> = pieces.map(|piece| Slot(Mutex::new((Some(piece), None)))).collect();
    let (count, finished) = (slots.len(), AtomicUsize::new(0));
    let take_part = || {
        // Its own share from the front, and then the others' from the back.
        let thread = rayon::current_thread_index().unwrap_or(0);
        let (first, end) = (thread * count / threads, (thread + 1) * count / threads);
        let mut done = 0;
        for index in (first..end).chain((0..first).rev()).chain((end..count).rev()) {
            if let Ok(mut slot) = slots[index].0.try_lock()
                && let Some(piece) = slot.0.take()
            {
                slot.1 = Some(work(index, piece));
                done += 1;
            }
        }
        finished.fetch_add(done, Ordering::Relaxed);
    };
    rayon::scope(|scope| {
        (1..threads.min(count)).for_each(|_| scope.spawn(|_| take_part()));
        take_part();
        let since = Instant::now();
        while finished.load(Ordering::Relaxed) < count && since.elapsed() < PATIENCE {
            help_or_yield();
        }
    });
    let result = |slot: Slot<T, R>| slot.0.into_inner().unwrap_or_else(PoisonError::into_inner).1;
    slots.into_iter().filter_map(result).collect()
}

/// A piece until a thread takes it, and then its result, on a cache line of its own.
#[repr(align(64))]
struct Slot<T, R>(Mutex<(Option<T>, Option<R>)>);

/// A pool whose threads stay awake between pieces of work.
pub struct Team {
    pub pool: ThreadPool,
    /// The threads stay while this lives.
    _at_work: Arc<()>,
}

impl Team {
    pub fn new(threads: usize) -> Result<Self, ThreadPoolBuildError> {
        let at_work = Arc::new(());
        let wanted = Arc::downgrade(&at_work);
        let stay_awake = move |_| {
            let mut last_work = Instant::now();
            while wanted.strong_count() > 0 {
                if help_or_yield() {
                    last_work = Instant::now();
                } else if last_work.elapsed() > PATIENCE {
                    thread::sleep(LONGEST_NAP.min(last_work.elapsed() / 8));
                }
            }
        };
        let builder = ThreadPoolBuilder::new().num_threads(threads);
        Ok(Self { pool: builder.start_handler(stay_awake).build()?, _at_work: at_work })
    }
}

/// Does a piece of the pool's work or, if there is none, lets other programs have the core.
fn help_or_yield() -> bool {
    let helped = rayon::yield_now() == Some(rayon::Yield::Executed);
    if !helped {
        thread::yield_now();
    }
    helped
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::*;

    fn team(threads: usize) -> Team {
        Team::new(threads).unwrap()
    }

    #[test]
    fn every_piece_is_done_once_and_in_its_place_also_when_nested() {
        for threads in [1, 2, 3, 7] {
            team(threads).pool.install(|| {
                for count in [0, 1, 2, 5, 64] {
                    let mut visits = vec![0; count];
                    let sums = map(visits.iter_mut(), true, |index, visits| {
                        *visits += 1;
                        map(0..=index, true, |_, k| k).into_iter().sum::<usize>()
                    });
                    assert!(sums.into_iter().eq((0..count).map(|k| k * (k + 1) / 2)));
                    assert_eq!(visits, vec![1; count]);
                }
            });
        }
    }

    #[test]
    fn a_panic_in_any_piece_reaches_the_caller() {
        for doomed in 0..4 {
            let work = || map(0..4, true, |index, _| assert_ne!(index, doomed));
            assert!(catch_unwind(AssertUnwindSafe(|| team(2).pool.install(work))).is_err());
        }
    }
}
