//! Which core a new thread starts on. Where the system refuses a move, its own choice stands.
//!
//! Linux puts new threads on the idlest core, which on two cores is the same one for both of a team,
//! and can take tens of milliseconds to part them again.

pub use system::{Home, on_this_core};

#[cfg(target_os = "linux")]
mod system {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

    /// The core of the thread that starts a team, and then only waits for it.
    #[derive(Clone, Copy)]
    pub struct Home(usize);

    impl Home {
        pub fn here() -> Self {
            Self(sched_getcpu())
        }

        /// Moves the calling thread onto this core or off it, and leaves it as free to move as before.
        pub fn settle(self, on_it: bool) {
            if (sched_getcpu() == self.0) != on_it {
                confined(|core| (core == self.0) == on_it, || ());
            }
        }
    }

    /// Does `work` without leaving the core. Threads that it starts stay there, and wake no other.
    pub fn on_this_core<T>(work: impl FnOnce() -> T) -> T {
        let here = sched_getcpu();
        confined(|core| core == here, work)
    }

    /// Does `work` on those of the calling thread's cores that are `wanted`.
    fn confined<T>(wanted: impl Fn(usize) -> bool, work: impl FnOnce() -> T) -> T {
        let Ok(allowed) = sched_getaffinity(None) else { return work() };
        let mut cores = allowed;
        (0..CpuSet::MAX_CPU).filter(|&core| !wanted(core)).for_each(|core| cores.unset(core));
        let narrowed = sched_setaffinity(None, &cores);
        let outcome = work();
        let _ = narrowed.and_then(|()| sched_setaffinity(None, &allowed));
        outcome
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    #[derive(Clone, Copy)]
    pub struct Home;

    impl Home {
        pub fn here() -> Self {
            Self
        }

        pub fn settle(self, _on_it: bool) {}
    }

    pub fn on_this_core<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use rustix::thread::sched_getaffinity;

    use crate::base::parallel::{Team, broadcast, on_this_core};

    #[test]
    fn a_thread_started_on_this_core_stays_there_and_its_starter_does_not() {
        let cores = || sched_getaffinity(None).unwrap();
        let allowed = cores();
        assert_eq!(on_this_core(|| std::thread::spawn(cores)).join().unwrap().count(), 1);
        assert_eq!(cores(), allowed);
    }

    #[test]
    fn every_thread_keeps_the_cores_that_the_caller_may_use() {
        let allowed = sched_getaffinity(None).unwrap();
        let own = Team::new(3).unwrap().run(|| broadcast(|| sched_getaffinity(None).unwrap()));
        assert_eq!(own, [allowed; 3]);
    }
}
