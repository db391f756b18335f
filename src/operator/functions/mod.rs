//! Closed convex functions. Each stands for its subdifferential, whose resolvent is the proximal map.

mod weight;

register! {
    zero,
    linear,
    l1,
    l2,
    linf,
    max,
    nuclear,
    spectral_norm,
    squared_l2,
    elastic_net,
    group_l2,
    huber,
    power,
    hinge,
    squared_hinge,
    logistic,
    log_barrier,
    entropy,
    log_det,
    quadratic,
    least_squares,
    total_variation,
    distance,
    squared_distance,
    support,
}

use super::prelude::*;

/// A function that does not depend on the order of the entries.
const SYMMETRIC: Properties = Properties { symmetry: Symmetry::Permutations, ..Properties::FUNCTION };
/// A function that does not depend on their signs either.
const EVEN: Properties = Properties { symmetry: Symmetry::SignedPermutations, ..Properties::FUNCTION };

/// Newton's method is used only where it converges monotonically, and in far fewer steps than this.
const MAX_NEWTON_STEPS: usize = 100;

const LABELS: Key = Key::required("labels", Kind::Point, "the label yᵢ of each entry, usually 1 or −1");

/// The labels of a loss, and its properties if its second derivative at label 1 is at most `curvature`.
fn labelled(node: &Node, shape: &Shape, curvature: f64) -> Result<(Arc<[f64]>, Properties)> {
    let labels = read::point(node, "labels", shape)?;
    let cocoercivity = rounded_down(1.0 / (curvature * linalg::largest_magnitude(&labels).powi(2)));
    let symmetry = read::symmetry_of(&labels, shape);
    Ok((labels, Properties { cocoercivity, symmetry, ..Properties::FUNCTION }))
}
