//! Sharing short pieces of work among the threads of the current rayon pool. Outside any pool, the
//! calling thread does them all.
//!
//! A compile forks and joins thousands of times a second. Waking a thread can take longer than a
//! piece, above all in a virtual machine, and so can moving a piece's data to another core. So here
//! a thread keeps to its own pieces while it can, and waits awake: rayon's own threads sleep, which
//! costs a chain of seven spins over a tenth of its speed on two cores, and makes small jobs slower.

mod team;

pub use team::Team;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use team::{help_until, wake_helpers};

pub fn is_in_pool() -> bool {
    rayon::current_thread_index().is_some()
}

/// Does both, the second on another thread if one is free.
pub fn join<A: Send, B: Send>(
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if !is_in_pool() {
        return (a(), b());
    }
    let a = || {
        wake_helpers();
        a()
    };
    rayon::join(a, b)
}

/// Does `work` once on every thread of the current pool, or else of the global one.
pub fn broadcast<R: Send>(work: impl Fn() -> R + Sync) -> Vec<R> {
    rayon::broadcast(|_| {
        wake_helpers();
        work()
    })
}

/// `work(index, piece)` of each piece, in their order. Only if `spread` do other threads take some.
pub fn map<T: Send, R: Send>(
    pieces: impl ExactSizeIterator<Item = T>,
    spread: bool,
    work: impl Fn(usize, T) -> R + Sync,
) -> Vec<R> {
    let threads = threads_for(pieces.len(), spread);
    if threads == 1 {
        return pieces.enumerate().map(|(index, piece)| work(index, piece)).collect();
    }
    let slots: Vec<_> = pieces.map(|piece| Slot(Mutex::new((Some(piece), None)))).collect();
    let (count, finished) = (slots.len(), AtomicUsize::new(0));
    let take = |indices: &mut dyn Iterator<Item = usize>| {
        let mut done = 0;
        for index in indices {
            if let Ok(mut slot) = slots[index].0.try_lock()
                && let Some(piece) = slot.0.take()
            {
                slot.1 = Some(work(index, piece));
                done += 1;
            }
        }
        finished.fetch_add(done, Ordering::Relaxed);
    };
    let take_part = || {
        // Its own share from the front, and then the others' from the back.
        let thread = rayon::current_thread_index().unwrap_or(0);
        let (first, end) = (thread * count / threads, (thread + 1) * count / threads);
        take(&mut (first..end));
        take(&mut (0..first).rev().chain((end..count).rev()));
    };
    let take_part_and_wait = || {
        take_part();
        help_until(|| finished.load(Ordering::Relaxed) == count);
    };
    enlist(threads.min(count) - 1, &take_part_and_wait, &take_part);
    let result = |slot: Slot<T, R>| slot.0.into_inner().unwrap_or_else(PoisonError::into_inner).1;
    slots.into_iter().filter_map(result).collect()
}

/// As [`map`], for work that can fail. On one thread it stops at the first failure.
pub fn try_map<T: Send, R: Send, E: Send>(
    pieces: impl ExactSizeIterator<Item = T>,
    spread: bool,
    work: impl Fn(T) -> Result<R, E> + Sync,
) -> Result<Vec<R>, E> {
    if threads_for(pieces.len(), spread) == 1 {
        return pieces.map(work).collect();
    }
    map(pieces, spread, |_, piece| work(piece)).into_iter().collect()
}

fn threads_for(pieces: usize, spread: bool) -> usize {
    if spread && pieces > 1 && is_in_pool() { rayon::current_num_threads() } else { 1 }
}

/// Does `own`, and offers `other` to so many other threads.
fn enlist(others: usize, own: &(dyn Fn() + Sync), other: &(dyn Fn() + Sync)) {
    match others.checked_sub(1) {
        Some(rest) => {
            join(|| enlist(rest / 2, own, other), || enlist(rest.div_ceil(2), other, other));
        }
        None => own(),
    }
}

/// A piece until a thread takes it, and then its result, on a cache line of its own.
#[repr(align(64))]
struct Slot<T, R>(Mutex<(Option<T>, Option<R>)>);

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::sync::Barrier;

    use super::*;

    fn team(threads: usize) -> Team {
        Team::new(threads).unwrap()
    }

    #[test]
    fn every_piece_is_done_once_and_in_its_place_also_when_nested() {
        for threads in [1, 2, 3, 7] {
            team(threads).run(|| {
                for count in [0, 1, 2, 5, 64] {
                    let mut visits = vec![0; count];
                    let sums = map(visits.iter_mut(), true, |index, visits| {
                        *visits += 1;
                        map(0..index + 1, true, |_, k| k).into_iter().sum::<usize>()
                    });
                    assert!(sums.into_iter().eq((0..count).map(|k| k * (k + 1) / 2)));
                    assert_eq!(visits, vec![1; count]);
                }
            });
        }
    }

    #[test]
    fn sleeping_helpers_are_woken_for_each_kind_of_work() {
        // Each piece waits for the other, which one thread alone cannot get past.
        let both = Barrier::new(2);
        let meet = || usize::from(both.wait().is_leader());
        let pair = team(2).run(|| join(meet, meet));
        let lists =
            [team(2).run(|| broadcast(meet)), team(2).run(|| map(0..2, true, |_, _| meet()))];
        assert_eq!([pair.0 + pair.1, lists[0].iter().sum(), lists[1].iter().sum()], [1; 3]);
    }

    #[test]
    fn the_earliest_failure_is_the_one_reported() {
        let halve = |k: usize| if k < 5 { Ok(k / 2) } else { Err(k) };
        for threads in [1, 3] {
            assert_eq!(team(threads).run(|| try_map(0..5, true, halve)), Ok(vec![0, 0, 1, 1, 2]));
            assert_eq!(team(threads).run(|| try_map(0..9, true, halve)), Err(5));
        }
    }

    #[test]
    fn a_panic_in_any_piece_reaches_the_caller() {
        for doomed in 0..4 {
            let work = || map(0..4, true, |index, _| assert_ne!(index, doomed));
            assert!(catch_unwind(AssertUnwindSafe(|| team(2).run(work))).is_err());
        }
    }
}
