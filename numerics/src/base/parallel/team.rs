//! A rayon pool whose threads stay awake between pieces of work.

use std::cell::OnceCell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// How long a thread waits awake.
const PATIENCE: Duration = Duration::from_millis(2);

thread_local! {
    static OWN: OnceCell<Arc<Helpers>> = const { OnceCell::new() };
}

/// All of a team's threads but the first, which does the job itself.
#[derive(Default)]
struct Helpers {
    threads: OnceLock<Vec<Thread>>,
    dismissed: AtomicBool,
}

impl Helpers {
    fn wake(&self) {
        self.threads.get().into_iter().flatten().for_each(Thread::unpark);
    }

    fn serve(&self) {
        let dismissed = || self.dismissed.load(Ordering::Relaxed);
        while !dismissed() {
            thread::park();
            help_until(dismissed);
        }
    }
}

/// Its helpers sleep until they are woken, so work for them must come through [`super`].
pub struct Team {
    pool: ThreadPool,
    _helpers: Hired,
}

/// Lets the helpers end when it is dropped, also where not all of them could be started.
struct Hired(Arc<Helpers>);

impl Drop for Hired {
    fn drop(&mut self) {
        self.0.dismissed.store(true, Ordering::Relaxed);
        self.0.wake();
    }
}

impl Team {
    pub fn new(count: usize) -> Result<Self, ThreadPoolBuildError> {
        let (helpers, mut threads) = (Arc::<Helpers>::default(), Vec::new());
        let shared = helpers.clone();
        let pool = ThreadPoolBuilder::new()
            .num_threads(count)
            .start_handler(move |index| {
                OWN.with(|own| drop(own.set(shared.clone())));
                if index > 0 {
                    shared.serve();
                }
            })
            .spawn_handler(|member| {
                threads.push(thread::Builder::new().spawn(|| member.run())?.thread().clone());
                Ok(())
            })
            .build();
        helpers.threads.get_or_init(|| threads.into_iter().skip(1).collect());
        let hired = Hired(helpers);
        Ok(Self { pool: pool?, _helpers: hired })
    }

    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }
}

/// Tells the helpers of this thread's team, if it is in one, that work has been offered.
pub(super) fn wake_helpers() {
    OWN.with(|own| own.get().into_iter().for_each(|helpers| helpers.wake()));
}

/// Does the pool's work until `done`, or until there has long been none. Between pieces it lets
/// other programs have the core.
pub(super) fn help_until(done: impl Fn() -> bool) {
    let mut last_work = Instant::now();
    while !done() && last_work.elapsed() < PATIENCE {
        if rayon::yield_now() == Some(rayon::Yield::Executed) {
            last_work = Instant::now();
        } else {
            thread::yield_now();
        }
    }
}
