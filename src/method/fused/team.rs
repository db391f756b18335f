//! Threads that meet after every pass to add up their sums. A pass takes microseconds, so they
//! wait by spinning.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{PoisonError, RwLock};

use super::pass::Sums;

/// After this many turns of waiting, a thread offers its core to others.
const SPINS: u32 = 2000;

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
}

/// Runs `work` on each share in a thread of its own, and returns what it gives for the first.
pub(super) fn run<Share: Send, T>(shares: Vec<Share>, work: impl Fn(&mut Member, Share) -> T + Sync) -> T {
    let slots: Vec<Slot> = shares.iter().map(|_| Slot::default()).collect();
    let work = |(place, share)| work(&mut Member { slots: &slots, place, passes: 0 }, share);
    let mut shares = shares.into_iter().enumerate();
    let own = shares.next().expect("a point has coordinates");
    std::thread::scope(|scope| {
        for share in shares {
            scope.spawn(|| drop(work(share)));
        }
        work(own)
    })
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
            let mut spins = 0;
            while slot.passes.load(Ordering::Acquire) < self.passes {
                spins = SPINS.min(spins + 1);
                if spins < SPINS { std::hint::spin_loop() } else { std::thread::yield_now() }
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
