//! One pass over the coordinates: up to two steps, and the sum for a third.

use super::lanes::{BLOCK, Block, Entries, Lanes, WIDTH, each};
use super::set::{Affine, Bounds, Summed};
use crate::linalg::vectorised;
use crate::method::engine::SAFE_SQUARES;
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
    pub for_next: [f64; 2],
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
        for place in 0..2 {
            self.for_next[place] += more.for_next[place];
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
    /// Puts `next` in the place of `older`, the point before `last`.
    #[inline(always)]
    fn enter(&mut self, older: &mut Lanes, last: Lanes, next: Lanes) {
        let before = *older;
        self.path = add_squares(self.path, each(|i| next[i] - before[i]));
        self.step = add_squares(self.step, each(|i| next[i] - last[i]));
        self.bits = std::array::from_fn(|i| self.bits[i] | (next[i].to_bits() ^ before[i].to_bits()));
        *older = next;
    }

    fn total(&self) -> Change {
        Change { path: total(&self.path), step: total(&self.step), moved: self.bits != [0; WIDTH] }
    }
}

#[inline(always)]
fn add_squares(sums: Lanes, x: Lanes) -> Lanes {
    each(|i| x[i].mul_add(x[i], sums[i]))
}

fn total(lanes: &Lanes) -> f64 {
    ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]))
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
        let run_block = match (self.affine.is_some(), self.clamp.is_some(), self.sum.is_some()) {
            (true, true, true) => Self::run_block::<true, true, true>,
            (true, true, false) => Self::run_block::<true, true, false>,
            (true, false, true) => Self::run_block::<true, false, true>,
            (true, false, false) => Self::run_block::<true, false, false>,
            (false, true, true) => Self::run_block::<false, true, true>,
            (false, true, false) => Self::run_block::<false, true, false>,
            (false, false, _) => Self::run_block::<false, false, true>,
        };
        for turn in 0..sums.len() {
            let place = if backwards { sums.len() - 1 - turn } else { turn };
            sums[place] = run_block(self, first + place, &mut last[place], &mut older[place]);
        }
    }

    fn run_block<const AFFINE: bool, const CLAMP: bool, const SUM: bool>(
        &self,
        block: usize,
        last: &mut Block,
        older: &mut Block,
    ) -> Sums {
        // The data of a stage that is absent is never read.
        let u = self.u.block(block);
        let (affine_weight, factor, shift, shifted) =
            self.affine.map_or((0.0, 0.0, 0.0, u), |(weight, map)| {
                (weight, map.factor, map.shift, map.vector.block(block))
            });
        let (clamp_weight, lower, upper) = self.clamp.map_or((0.0, u, u), |(weight, bounds)| {
            (weight, bounds.lower.block(block), bounds.upper.block(block))
        });
        let (sum_weight, centring, summed) =
            self.sum.map_or((0.0, 0.0, u), |(weight, set)| (weight, set.centring(), set.vector.block(block)));

        let lanes = vectorised(
            BLOCK,
            #[inline(always)]
            move || {
                let (mut first, mut second) = (Changes::default(), Changes::default());
                let (mut heights, mut squares) = ([0.0; WIDTH], [0.0; WIDTH]);
                for row in 0..BLOCK / WIDTH {
                    let (u, mut x) = (u.0[row], last.0[row]);
                    let (vector, lower, upper, summed) =
                        (shifted.0[row], lower.0[row], upper.0[row], summed.0[row]);
                    if AFFINE {
                        let blended = blend(affine_weight, u, x);
                        let next = each(|i| blended[i].mul_add(factor, shift * vector[i]));
                        first.enter(&mut older.0[row], x, next);
                        x = next;
                    }
                    if CLAMP {
                        let blended = blend(clamp_weight, u, x);
                        let next = each(|i| crate::method::small::clamp(blended[i], lower[i], upper[i]));
                        if AFFINE {
                            second.enter(&mut last.0[row], x, next);
                        } else {
                            first.enter(&mut older.0[row], x, next);
                        }
                        x = next;
                    }
                    if SUM {
                        let blended = blend(sum_weight, u, x);
                        heights = each(|i| blended[i].mul_add(summed[i], heights[i]));
                        squares = add_squares(squares, each(|i| summed[i].mul_add(-centring, blended[i])));
                    }
                }
                ([first, second], [heights, squares])
            },
        );
        Sums { changes: lanes.0.each_ref().map(Changes::total), for_next: lanes.1.each_ref().map(total) }
    }
}
