//! One pass over the coordinates: up to two steps, and the sum for a third.

use super::lanes::{BLOCK, Block, Entries, Lanes, ROWS, WIDTH, each, total};
use super::set::{Affine, Bounds, Moments, Summed};
use crate::linalg::vectorised;
use crate::method::engine::SAFE_SQUARES;
use crate::method::small::clamp;
use crate::window::Motion;

/// The stages that there are, in this order, each with the weight of its step.
pub(super) struct Pass<'a> {
    pub u: &'a Entries,
    pub affine: Option<(f64, Affine<'a>)>,
    pub clamp: Option<(f64, &'a Bounds)>,
    pub sum: Option<(f64, &'a Summed)>,
}

/// What a pass adds up.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    /// One for each step taken.
    pub changes: [Change; 2],
    pub for_next: Moments,
}

/// ‖y_m − y_{m−2}‖² and ‖y_m − y_{m−1}‖², and whether y_m differs from y_{m−2} at all.
#[derive(Clone, Copy, Default)]
pub(super) struct Change {
    path: f64,
    step: f64,
    moved: bool,
}

impl Sums {
    pub fn total(parts: &[Sums]) -> Sums {
        let mut total = Sums::default();
        parts.iter().for_each(|part| total.add(part));
        total
    }

    pub fn add(&mut self, more: &Sums) {
        self.for_next.add(&more.for_next);
        for place in 0..2 {
            self.changes[place].path += more.changes[place].path;
            self.changes[place].step += more.changes[place].step;
            self.changes[place].moved |= more.changes[place].moved;
        }
    }
}

impl Change {
    pub fn motion(self, side: usize) -> Motion {
        // The floor covers whatever vanished in squaring.
        let [path, longest_step] =
            [self.path, self.step].map(|square| (square + SAFE_SQUARES.start()).sqrt());
        let mut motion = Motion { longest_step, ..Motion::NONE };
        motion.shortest_step[side] = if SAFE_SQUARES.contains(&self.step) { self.step.sqrt() } else { 0.0 };

        motion.path[side] = if self.moved { path } else { 0.0 };
        motion
    }
}

/// A [`Change`] that is still in its lanes.
#[derive(Clone, Copy, Default)]
struct Changes {
    path: Lanes,
    step: Lanes,
    bits: [u64; WIDTH],
}

impl Changes {
    /// Enters the step to the last of three consecutive points.
    #[inline(always)]
    fn enter(&mut self, before: Lanes, last: Lanes, next: Lanes) {
        self.path = add_squares(self.path, each(|i| next[i] - before[i]));
        self.step = add_squares(self.step, each(|i| next[i] - last[i]));
        self.bits = std::array::from_fn(|i| self.bits[i] | (next[i].to_bits() ^ before[i].to_bits()));
    }

    fn total(&self) -> Change {
        Change {
            path: total(&self.path),
            step: total(&self.step),
            moved: self.bits.iter().any(|&bits| bits != 0),
        }
    }
}

#[inline(always)]
fn add_squares(sums: Lanes, x: Lanes) -> Lanes {
    each(|i| x[i].mul_add(x[i], sums[i]))
}

/// As `u` and `x` meet in the plain loop, but with one rounding less.
#[inline(always)]
fn blend(weight: f64, u: Lanes, x: Lanes) -> Lanes {
    each(|i| x[i].mul_add(1.0 - weight, weight * u[i]))
}

impl Pass<'_> {
    /// `last` and `older` hold the blocks from `first` on of the latest point and the one before.
    pub fn run(
        &self,
        first: usize,
        last: &mut [Block],
        older: &mut [Block],
        sums: &mut [Sums],
        backwards: bool,
    ) {
        let run_block = match (self.affine.is_some(), self.clamp.is_some()) {
            (true, true) => self.block_runner::<true, true>(),
            (true, false) => self.block_runner::<true, false>(),
            (false, true) => self.block_runner::<false, true>(),
            (false, false) => self.block_runner::<false, false>(),
        };
        for turn in 0..sums.len() {
            let place = if backwards { sums.len() - 1 - turn } else { turn };
            sums[place] = run_block(self, first + place, &mut last[place], &mut older[place]);
        }
    }

    fn block_runner<const AFFINE: bool, const CLAMP: bool>(
        &self,
    ) -> fn(&Self, usize, &mut Block, &mut Block) -> Sums {
        match self.sum.map(|(_, set)| set.is_ball()) {
            None => Self::run_block::<AFFINE, CLAMP, false, false>,
            Some(true) => Self::run_block::<AFFINE, CLAMP, true, false>,
            Some(false) => Self::run_block::<AFFINE, CLAMP, false, true>,
        }
    }

    fn run_block<const AFFINE: bool, const CLAMP: bool, const BALL: bool, const SLAB: bool>(
        &self,
        block: usize,
        last: &mut Block,
        older: &mut Block,
    ) -> Sums {
        // The data of a stage that is absent is never read.
        let u = self.u.block(block);
        let (kept, pull, shift, shifted) = self.affine.map_or((0.0, 0.0, 0.0, u), |(weight, map)| {
            (map.factor * (1.0 - weight), map.factor * weight, map.shift, map.vector.block(block))
        });
        let (clamp_weight, lower, upper) = self.clamp.map_or((0.0, u, u), |(weight, bounds)| {
            (weight, bounds.lower.block(block), bounds.upper.block(block))
        });
        let (sum_weight, summed) =
            self.sum.map_or((0.0, u), |(weight, set)| (weight, set.vector.block(block)));

        let (changes, sum, sample) = vectorised(
            BLOCK,
            #[inline(always)]
            move || {
                let (mut first, mut second, mut sum) = (Changes::default(), Changes::default(), [0.0; WIDTH]);
                let mut x = [0.0; WIDTH];
                for row in 0..ROWS {
                    let (u, vector, summed) = (u.0[row], shifted.0[row], summed.0[row]);
                    let (lower, upper, before) = (lower.0[row], upper.0[row], [older.0[row], last.0[row]]);
                    x = before[1];
                    if AFFINE {
                        // The small terms go first, so that only one sum is rounded at the size of x.
                        let next = each(|i| x[i].mul_add(kept, u[i].mul_add(pull, shift * vector[i])));
                        first.enter(before[0], x, next);
                        (older.0[row], x) = (next, next);
                    }
                    if CLAMP {
                        let blended = blend(clamp_weight, u, x);
                        let next = each(|i| clamp(blended[i], lower[i], upper[i]));
                        let changes = if AFFINE { &mut second } else { &mut first };
                        changes.enter(before[usize::from(AFFINE)], x, next);
                        (if AFFINE { &mut *last } else { &mut *older }).0[row] = next;
                        x = next;
                    }
                    if BALL {
                        let blended = blend(sum_weight, u, x);
                        sum = add_squares(sum, each(|i| blended[i] - summed[i]));
                    }
                    if SLAB {
                        sum = each(|i| x[i].mul_add(summed[i], sum[i]));
                    }
                }
                ([first, second], sum, blend(sum_weight, u.0[ROWS - 1], x))
            },
        );
        let for_next = Moments::new(total(&sum), &sample, &summed.0[ROWS - 1]);
        Sums { changes: changes.each_ref().map(Changes::total), for_next }
    }
}
