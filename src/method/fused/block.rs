//! The work on one block of coordinates, which stays in the first-level cache.

use super::LARGEST_DATUM;
use crate::linalg::largest_magnitude;
use crate::method::engine::{CANCELLATION, SAFE_SQUARES, blend};
use crate::method::small::clamp;
use crate::operator::Form;
use crate::window::Motion;

pub(super) const BLOCK: usize = 512;
const LANES: usize = 16;

/// A vector, of which one block is enough if all its entries are the same.
pub(super) struct Entries(Vec<f64>);

impl Entries {
    pub fn new(entries: &[f64]) -> Self {
        let is_uniform = entries.iter().all(|entry| entry.to_bits() == entries[0].to_bits());
        Self(entries[..if is_uniform { BLOCK } else { entries.len() }].to_vec())
    }

    pub fn block(&self, block: usize, len: usize) -> &[f64] {
        &self.0[if self.0.len() == BLOCK { 0 } else { block * BLOCK }..][..len]
    }
}

pub(super) enum Set {
    Box { lower: Entries, upper: Entries },
    Ball { center: Entries, radius: f64 },
    Slab { normal: Entries, lower: f64, upper: f64 },
}

/// What a projection does to each coordinate, once its sum is known.
pub(super) enum Map<'a> {
    Identity,
    Clamp { lower: &'a Entries, upper: &'a Entries },
    Shrink { center: &'a Entries, ratio: f64 },
    Shift { normal: &'a Entries, by: f64 },
}

/// The squares of ‖y_m − y_{m−2}‖ and ‖y_m − y_{m−1}‖, and whether the first is above 0 at all.
#[derive(Clone, Copy, Default)]
pub(super) struct Change {
    squares: [f64; 2],
    moved: bool,
}

/// What one pass adds up.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    pub changes: [Change; 2],
    pub for_next: [f64; 2],
}

impl Sums {
    pub fn add(&mut self, more: &Sums) {
        for place in 0..2 {
            self.for_next[place] += more.for_next[place];
            let (change, more) = (&mut self.changes[place], &more.changes[place]);
            change.squares = [change.squares[0] + more.squares[0], change.squares[1] + more.squares[1]];
            change.moved |= more.moved;
        }
    }
}

impl Change {
    pub fn motion(self, side: usize) -> Motion {
        // The floor covers whatever vanished in squaring.
        let [path, longest_step] = self.squares.map(|square| (square + SAFE_SQUARES.start()).sqrt());
        let shortest_step =
            if SAFE_SQUARES.contains(&self.squares[1]) { self.squares[1].sqrt() } else { 0.0 };
        let mut motion = Motion { shortest_step, longest_step, ..Motion::NONE };
        motion.path[side] = if self.moved { path } else { 0.0 };
        motion
    }
}

impl Set {
    /// None if its numbers are too large or too small for plain squares.
    pub fn new(form: Form) -> Option<Self> {
        let slab = |normal, lower, upper: f64| {
            (upper.abs() <= LARGEST_DATUM).then(|| Self::Slab { normal: Entries::new(normal), lower, upper })
        };
        match form {
            Form::WholeSpace => {
                let [lower, upper] = [f64::NEG_INFINITY, f64::INFINITY].map(|end| Entries(vec![end; BLOCK]));
                Some(Self::Box { lower, upper })
            }
            Form::Box { lower, upper } => {
                let is_near =
                    lower.iter().zip(upper).all(|(&lower, &upper)| lower.max(-upper) <= LARGEST_DATUM);
                is_near.then(|| Self::Box { lower: Entries::new(lower), upper: Entries::new(upper) })
            }
            Form::Ball { center, radius } => {
                let is_moderate = largest_magnitude(center) <= LARGEST_DATUM && radius >= 1.0 / LARGEST_DATUM;
                is_moderate.then(|| Self::Ball { center: Entries::new(center), radius })
            }
            Form::Halfspace { normal, offset } => slab(normal, f64::NEG_INFINITY, offset),
            Form::Hyperplane { normal, offset } => slab(normal, offset, offset),
        }
    }

    pub fn map_without_sum(&self) -> Option<Map<'_>> {
        if let Self::Box { lower, upper } = self { Some(Map::Clamp { lower, upper }) } else { None }
    }

    /// Over the blend x of u and `last`: ‖x − center‖² for a ball; ⟨normal, x⟩ and ‖x‖² for a slab.
    pub fn sum(&self, block: usize, weight: f64, u: &[f64], last: &[f64]) -> [f64; 2] {
        let len = last.len();
        match self {
            Self::Box { .. } => [0.0; 2],
            Self::Ball { center, .. } => sum(weight, [u, last, center.block(block, len)], |x, center| {
                [(x - center) * (x - center), 0.0]
            }),
            Self::Slab { normal, .. } => {
                sum(weight, [u, last, normal.block(block, len)], |x, normal| [normal * x, x * x])
            }
        }
    }

    /// None if the projection would lose its digits to cancellation.
    pub fn map_from(&self, [sum, square]: [f64; 2]) -> Option<Map<'_>> {
        match self {
            Self::Box { .. } => self.map_without_sum(),
            Self::Ball { radius, .. } if sum.sqrt() <= *radius => Some(Map::Identity),
            Self::Ball { center, radius } => Some(Map::Shrink { center, ratio: radius / sum.sqrt() }),
            Self::Slab { normal, lower, upper } => {
                let height = clamp(sum, *lower, *upper);
                let (by, square_after) = (height - sum, square - sum * sum + height * height);
                let is_accurate =
                    SAFE_SQUARES.contains(&square) && square_after >= (by / CANCELLATION).powi(2);
                if by == 0.0 { Some(Map::Identity) } else { is_accurate.then_some(Map::Shift { normal, by }) }
            }
        }
    }
}

impl Map<'_> {
    /// Overwrites `older`, the point before `last`, with the point after it.
    pub fn apply(&self, block: usize, weight: f64, u: &[f64], last: &[f64], older: &mut [f64]) -> Change {
        let len = last.len();
        match *self {
            Self::Identity => step(weight, [u, last, u, u], older, |x, _, _| x),
            Self::Clamp { lower, upper } => {
                step(weight, [u, last, lower.block(block, len), upper.block(block, len)], older, clamp)
            }
            Self::Shrink { center, ratio } => {
                step(weight, [u, last, center.block(block, len), u], older, |x, center, _| {
                    center + (x - center) * ratio
                })
            }
            Self::Shift { normal, by } => {
                step(weight, [u, last, normal.block(block, len), u], older, |x, normal, _| x + by * normal)
            }
        }
    }
}

/// Adds the lanes by halves, which SIMD does well.
#[inline(always)]
fn folded(mut lanes: [f64; LANES]) -> f64 {
    for width in [8, 4, 2, 1] {
        for lane in 0..width {
            lanes[lane] += lanes[lane + width];
        }
    }
    lanes[0]
}

fn sum(weight: f64, inputs: [&[f64]; 3], terms: impl Fn(f64, f64) -> [f64; 2]) -> [f64; 2] {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            let [u, last, data] = inputs.map(|input| input.as_chunks::<LANES>());
            let (mut first, mut second) = ([0.0; LANES], [0.0; LANES]);
            for ((u, last), data) in u.0.iter().zip(last.0).zip(data.0) {
                for lane in 0..LANES {
                    let terms = terms(blend(weight, u[lane], last[lane]), data[lane]);
                    first[lane] += terms[0];
                    second[lane] += terms[1];
                }
            }
            let rest =
                u.1.iter()
                    .zip(last.1)
                    .zip(data.1)
                    .map(|((&u, &last), &data)| terms(blend(weight, u, last), data));
            rest.fold([folded(first), folded(second)], |sums, terms| [sums[0] + terms[0], sums[1] + terms[1]])
        },
    )
}

fn step(weight: f64, inputs: [&[f64]; 4], older: &mut [f64], map: impl Fn(f64, f64, f64) -> f64) -> Change {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            let [u, last, first, second] = inputs.map(|input| input.as_chunks::<LANES>());
            let (older, older_rest) = older.as_chunks_mut::<LANES>();
            let (mut paths, mut steps, mut bits) = ([0.0; LANES], [0.0; LANES], [0; LANES]);
            for ((((u, last), first), second), older) in
                u.0.iter().zip(last.0).zip(first.0).zip(second.0).zip(older)
            {
                let (last, before) = (*last, *older);
                let next: [f64; LANES] = std::array::from_fn(|lane| {
                    map(blend(weight, u[lane], last[lane]), first[lane], second[lane])
                });
                for lane in 0..LANES {
                    paths[lane] += (next[lane] - before[lane]) * (next[lane] - before[lane]);
                    steps[lane] += (next[lane] - last[lane]) * (next[lane] - last[lane]);
                    bits[lane] |= next[lane].to_bits() ^ before[lane].to_bits();
                }
                *older = next;
            }
            let moved = bits.into_iter().fold(0, |all, bits| all | bits) != 0;
            let mut change = Change { squares: [folded(paths), folded(steps)], moved };
            for (i, older) in older_rest.iter_mut().enumerate() {
                let next = map(blend(weight, u.1[i], last.1[i]), first.1[i], second.1[i]);
                change.squares[0] += (next - *older) * (next - *older);
                change.squares[1] += (next - last.1[i]) * (next - last.1[i]);
                change.moved |= next != *older;
                *older = next;
            }
            change
        },
    )
}
