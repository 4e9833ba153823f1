//! Which core a team's threads start on.
//!
//! Linux puts new threads on the idlest core, which on two cores is the same one for both, and
//! can take tens of milliseconds to part them again.

/// The core of the thread that starts a team, and then only waits for it.
#[derive(Clone, Copy)]
pub struct Home(#[cfg(target_os = "linux")] usize);

#[cfg(target_os = "linux")]
impl Home {
    pub fn here() -> Self {
        Self(rustix::thread::sched_getcpu())
    }

    /// Moves the calling thread onto this core or off it, and leaves it as free to move as before.
    pub fn settle(self, on_it: bool) {
        use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

        if (Self::here().0 == self.0) == on_it || self.0 >= CpuSet::MAX_CPU {
            return;
        }
        let Ok(allowed) = sched_getaffinity(None) else { return };
        let mut wanted = if on_it { CpuSet::new() } else { allowed };
        if on_it {
            wanted.set(self.0)
        } else {
            wanted.unset(self.0)
        }
        // Where this is refused, as on a single core, the scheduler's own choice stands.
        let _ = sched_setaffinity(None, &wanted).and_then(|()| sched_setaffinity(None, &allowed));
    }
}

#[cfg(not(target_os = "linux"))]
impl Home {
    pub fn here() -> Self {
        Self()
    }

    pub fn settle(self, _on_it: bool) {}
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use rustix::thread::sched_getaffinity;

    use crate::parallel::{Team, broadcast};

    #[test]
    fn every_thread_keeps_the_cores_that_the_caller_may_use() {
        let allowed = sched_getaffinity(None).unwrap();
        let own = Team::new(3).unwrap().run(|| broadcast(|| sched_getaffinity(None).unwrap()));
        assert_eq!(own, [allowed; 3]);
    }
}
