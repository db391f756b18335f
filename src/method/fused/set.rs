//! The simple sets, as the fused loop sees them.

use super::LARGEST_DATUM;
use super::lanes::Entries;
use crate::linalg::{has_cancelled, largest_magnitude};
use crate::method::engine::SAFE_SQUARES;
use crate::operator::Form;

pub(super) enum Set {
    Box(Bounds),
    Summed(Summed),
}

pub(super) struct Bounds {
    pub lower: Entries,
    pub upper: Entries,
}

/// A set whose projection of x follows from ⟨`vector`, x⟩ and ‖x − `centring`·`vector`‖².
pub(super) struct Summed {
    /// The centre or the normal.
    pub vector: Entries,
    shape: Shape,
}

enum Shape {
    Ball { radius: f64 },
    Slab { lower: f64, upper: f64 },
}

/// x ↦ `factor`·x + `shift`·`vector`.
#[derive(Clone, Copy)]
pub(super) struct Affine<'a> {
    pub factor: f64,
    pub shift: f64,
    pub vector: &'a Entries,
}

impl Set {
    /// None if its numbers are too large or too small for plain squares.
    pub fn new(form: Form, dimension: usize) -> Option<Self> {
        let summed = |vector, shape| Self::Summed(Summed { vector: Entries::new(vector), shape });
        let slab = |normal, lower, upper: f64| {
            (upper.abs() <= LARGEST_DATUM).then(|| summed(normal, Shape::Slab { lower, upper }))
        };
        match form {
            Form::WholeSpace => {
                let [lower, upper] = [f64::NEG_INFINITY, f64::INFINITY].map(|end| vec![end; dimension]);
                Self::new(Form::Box { lower: &lower, upper: &upper }, dimension)
            }
            Form::Box { lower, upper } => {
                let is_near =
                    lower.iter().zip(upper).all(|(&lower, &upper)| lower.max(-upper) <= LARGEST_DATUM);
                is_near.then(|| Self::Box(Bounds { lower: Entries::new(lower), upper: Entries::new(upper) }))
            }
            Form::Ball { center, radius } => {
                let is_moderate = largest_magnitude(center) <= LARGEST_DATUM && radius >= 1.0 / LARGEST_DATUM;
                is_moderate.then(|| summed(center, Shape::Ball { radius }))
            }
            Form::Halfspace { normal, offset } => slab(normal, f64::NEG_INFINITY, offset),
            Form::Hyperplane { normal, offset } => slab(normal, offset, offset),
        }
    }

    pub fn as_box(&self) -> Option<&Bounds> {
        if let Self::Box(bounds) = self { Some(bounds) } else { None }
    }

    pub fn as_summed(&self) -> Option<&Summed> {
        if let Self::Summed(summed) = self { Some(summed) } else { None }
    }
}

impl Summed {
    pub fn centring(&self) -> f64 {
        if matches!(self.shape, Shape::Ball { .. }) { 1.0 } else { 0.0 }
    }

    /// None if the projection would lose its digits to cancellation.
    pub fn projection(&self, [height, square]: [f64; 2]) -> Option<Affine<'_>> {
        let (factor, shift) = match self.shape {
            Shape::Ball { radius } => {
                let factor = (radius / square.sqrt()).min(1.0);
                (factor, 1.0 - factor)
            }
            Shape::Slab { lower, upper } => {
                let target = height.clamp(lower, upper);
                let (shift, square_after) = (target - height, square - height * height + target * target);
                let is_accurate =
                    SAFE_SQUARES.contains(&square) && !has_cancelled(shift, &[square_after.max(0.0).sqrt()]);
                if shift != 0.0 && !is_accurate {
                    return None;
                }
                (1.0, shift)
            }
        };
        Some(Affine { factor, shift, vector: &self.vector })
    }
}
