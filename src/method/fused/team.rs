//! Threads that meet after every pass to add up their sums. A pass takes microseconds, so they
//! wait by spinning.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{PoisonError, RwLock};

use std::time::{Duration, Instant};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use super::pass::Sums;

/// A thread that has waited this long sleeps. If two threads share a core, waking moves one away.
const PATIENCE: Duration = Duration::from_micros(100);
/// After a call that was spent mostly asleep the cores are busy, so this many are run alone.
const CALLS_ALONE: u32 = 16;

/// Aligned so that no two threads write to one cache line.
#[derive(Default)]
#[repr(align(128))]
struct Slot {
    passes: AtomicUsize,
    /// Used in turn, since a thread may be a pass ahead of one that is still reading.
    sums: [RwLock<Vec<Sums>>; 2],
}

pub(super) struct Member<'a> {
    slots: &'a [Slot],
    place: usize,
    passes: usize,
    sleeps: usize,
}

/// The threads besides the caller's. They are kept, since a new one often starts on a busy core.
pub(super) struct Team {
    pool: Option<ThreadPool>,
    calls_alone: u32,
}

impl Team {
    /// If threads cannot be had, the caller works alone.
    pub fn new(threads: usize) -> Self {
        let pool =
            (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads - 1).build().ok()).flatten();
        Self { pool, calls_alone: 0 }
    }

    /// How many threads the next call should use.
    pub fn threads(&self) -> usize {
        1 + self.pool.as_ref().filter(|_| self.calls_alone == 0).map_or(0, ThreadPool::current_num_threads)
    }

    /// Runs `work` on at most one share for each thread, and returns what it gives for the first.
    pub fn run<Share: Send, T>(
        &mut self,
        shares: Vec<Share>,
        work: impl Fn(&mut Member, Share) -> T + Sync,
    ) -> T {
        let slots: Vec<Slot> = shares.iter().map(|_| Slot::default()).collect();
        let member = |place| Member { slots: &slots, place, passes: 0, sleeps: 0 };
        let mut shares = shares.into_iter().enumerate();
        let (mut caller, (_, own)) = (member(0), shares.next().expect("a point has coordinates"));
        let (work, member) = (&work, &member);
        let result = match &self.pool {
            None => work(&mut caller, own),
            Some(pool) => pool.in_place_scope(|scope| {
                shares.for_each(|(place, share)| scope.spawn(move |_| drop(work(&mut member(place), share))));
                work(&mut caller, own)
            }),
        };
        let is_crowded = caller.sleeps > 8 + caller.passes / 4;
        self.calls_alone = if is_crowded { CALLS_ALONE } else { self.calls_alone.saturating_sub(1) };
        result
    }
}

impl Member<'_> {
    /// The total of all groups, in their order, once every thread has brought its own.
    pub fn total(&mut self, own: impl Iterator<Item = Sums>) -> Sums {
        let turn = self.passes % 2;
        self.passes += 1;
        let slot = &self.slots[self.place];
        let mut sums = slot.sums[turn].write().unwrap_or_else(PoisonError::into_inner);
        sums.clear();
        sums.extend(own);
        drop(sums);
        slot.passes.store(self.passes, Ordering::Release);
        let mut total = Sums::default();
        for slot in self.slots {
            let mut since = None;
            while slot.passes.load(Ordering::Acquire) < self.passes {
                if since.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
                    self.sleeps += 1;
                    std::thread::sleep(PATIENCE / 10);
                }
                std::hint::spin_loop();
            }
            slot.sums[turn]
                .read()
                .unwrap_or_else(PoisonError::into_inner)
                .iter()
                .for_each(|sums| total.add(sums));
        }
        total
    }
}
