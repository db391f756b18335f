//! The `weight` that every function takes. A weight of 0 leaves its term out.

use crate::operator::prelude::*;
use crate::operator::rules::scale::scaled;

pub(super) const WEIGHT: Key =
    Key::defaulting("weight", Kind::Number, "1", "a factor ≥ 0 for the whole function");
pub(super) const WEIGHTS: Key =
    Key::defaulting("weight", Kind::Point, "1", "a factor ≥ 0: one number, or one for each entry");

/// A function times its [`WEIGHT`].
pub(super) fn weighted(node: &Node, function: Box<dyn Operator>) -> Result<Box<dyn Operator>> {
    let weight = node.field("weight")?.nonnegative()?;
    Ok(if weight == 0.0 { Box::new(super::zero::Zero) } else { scaled(function, weight) })
}

#[derive(Clone)]
struct Sum<F> {
    weights: Arc<[f64]>,
    proximal_map: F,
    properties: Properties,
}

/// The function Σ weightᵢ·gᵢ(xᵢ) with the [`WEIGHTS`] of `node`. `proximal_map(step, i, t)` is
/// that of gᵢ, and `properties` are those of the sum without weights.
pub(super) fn sum_over_entries(
    node: &Node,
    shape: &Shape,
    properties: Properties,
    proximal_map: impl Fn(f64, usize, f64) -> f64 + Clone + Send + Sync + 'static,
) -> Result<Box<dyn Operator>> {
    let weights = read::point(node, "weight", shape)?;
    let least = weights.iter().copied().fold(f64::INFINITY, f64::min);
    if least < 0.0 {
        return Err(node
            .field("weight")?
            .error(format!("a negative weight makes {} not convex", node.description()))
            .label(format!("found {least:?}"))
            .help("use weights ≥ 0"));
    }
    let greatest = linalg::largest_magnitude(&weights);
    let symmetry = match read::symmetry_of(&weights, shape) {
        Symmetry::Permutations => properties.symmetry,
        other => other.min(properties.symmetry),
    };
    let properties = Properties { symmetry, ..properties.times(least, greatest) };
    Ok(Box::new(Sum { weights, proximal_map, properties }))
}

impl<F: Fn(f64, usize, f64) -> f64 + Clone + Send + Sync + 'static> Operator for Sum<F> {
    fn resolve(&mut self, step: f64, x: &mut [f64]) -> Result<()> {
        for (index, (x, weight)) in x.iter_mut().zip(&*self.weights).enumerate() {
            if *weight > 0.0 {
                *x = (self.proximal_map)(representable(step * weight), index, *x);
            }
        }
        Ok(())
    }

    fn properties(&self) -> Properties {
        self.properties
    }
}
