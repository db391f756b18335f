//! The loop for many dimensions and two simple sets, which is limited by the speed of memory.
//!
//! A projection is a sum over all coordinates followed by a map of each one. One pass over the
//! coordinates applies that map, applies the next step's too if it needs no sum, and forms the sum
//! for the step after. Sums are taken by blocks in a fixed order, so that neither the number of
//! threads nor the number of steps in a call changes a point.

mod block;
mod team;

use block::{BLOCK, Entries, Map, Set, Sums};

use super::Method;
use super::engine::Parts;
use super::schedule::Schedule;
use crate::linalg::largest_magnitude;
use crate::window::{Log, Motion, State, parity};

const SMALLEST_DIMENSION: usize = 2 * BLOCK;
/// With data no larger than this no square overflows, and with some no smaller than its
/// reciprocal the squares that vanish do not matter.
const LARGEST_DATUM: f64 = 1e100;
/// A thread is worth starting for this many blocks, over at least this many steps.
const BLOCKS_PER_THREAD: usize = 16;
const STEPS_PER_START: u64 = 8;

pub(super) struct Fused {
    u: Entries,
    sets: [Set; 2],
    threads: usize,
}

/// The blocks that one thread owns, from the block `first` on.
struct Share<'a> {
    first: usize,
    points: [&'a mut [f64]; 2],
}

impl Fused {
    pub fn new(parts: &Parts, x0: &[f64], threads: usize) -> Option<Self> {
        let fits = matches!(parts.method, Method::Mar | Method::Alternating) && parts.errors.is_none();
        let size = largest_magnitude(&parts.u).max(largest_magnitude(x0));
        if !fits || x0.len() < SMALLEST_DIMENSION || size > LARGEST_DATUM {
            return None;
        }
        let [a, b] = parts.operators.each_ref().map(|operator| Set::new(operator.form()?));
        let threads = threads.min(x0.len() / (BLOCK * BLOCKS_PER_THREAD)).max(1);
        Some(Self { u: Entries::new(&parts.u), sets: [a?, b?], threads })
    }

    /// Takes the steps up to `stop`, or up to one that needs the care of the operator itself.
    pub fn advance(&self, schedule: &Schedule, state: &mut State, stop: u64, log: &mut Log) {
        debug_assert!(log.points.is_none(), "points of this size are kept only in states");
        let (start, blocks) = (state.index, state.point().len().div_ceil(BLOCK));
        let threads = if stop - start >= STEPS_PER_START { self.threads } else { 1 };
        let share_blocks = blocks.div_ceil(threads);
        let [even, odd] = state.points.each_mut().map(|point| point.chunks_mut(share_blocks * BLOCK));
        let shares = even.zip(odd).enumerate();
        let shares =
            shares.map(|(place, (even, odd))| Share { first: place * share_blocks, points: [even, odd] });
        let (index, motion) =
            team::run(shares.collect(), |team, share| self.work(schedule, start..stop, share, team));
        state.index = index;
        log.motion.add(&motion);
    }

    /// Every thread comes to the same index and the same motion.
    fn work(
        &self,
        schedule: &Schedule,
        steps: std::ops::Range<u64>,
        mut share: Share,
        team: &mut team::Member,
    ) -> (u64, Motion) {
        let mut motion = Motion { radius: [f64::INFINITY; 2], ..Motion::NONE };
        let mut step = steps.start;
        let mut maps: Vec<Map> = Vec::with_capacity(2);
        let mut partial = Vec::with_capacity(share.points[0].len().div_ceil(BLOCK));
        loop {
            let mut next = step + maps.len() as u64;
            while maps.len() < 2
                && next < steps.end
                && let Some(map) = self.sets[parity(next)].map_without_sum()
            {
                maps.push(map);
                next += 1;
            }
            let summed = (next < steps.end)
                .then(|| &self.sets[parity(next)])
                .filter(|set| set.map_without_sum().is_none());
            partial.clear();
            let [even, odd] = share.points.each_mut().map(|point| point.chunks_mut(BLOCK));
            for (block, (even, odd)) in (share.first..).zip(even.zip(odd)) {
                let (mut last, mut other) = if parity(step) == 0 { (even, odd) } else { (odd, even) };
                let (u, mut sums) = (self.u.block(block, last.len()), Sums::default());
                for ((step, map), change) in (step..).zip(&maps).zip(&mut sums.changes) {
                    *change = map.apply(block, schedule.weight(step), u, last, other);
                    std::mem::swap(&mut last, &mut other);
                }
                if let Some(set) = summed {
                    sums.for_next = set.sum(block, schedule.weight(next), u, last);
                }
                partial.push(sums);
            }
            let sums = team.total(&partial);
            for (index, change) in (step + 1..=next).zip(sums.changes) {
                motion.add(&change.motion(parity(index)));
            }
            step = next;
            maps.clear();
            match summed.map(|set| set.map_from(sums.for_next)) {
                Some(Some(map)) => maps.push(map),
                None if step < steps.end => {}
                _ => return (step, motion),
            }
        }
    }
}
