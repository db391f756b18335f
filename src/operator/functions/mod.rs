//! Closed convex functions. Each stands for its subdifferential, whose resolvent is the proximal map.

mod weight;

register! {
    zero,
    l1,
    l2,
    squared_l2,
}

use super::{Properties, Symmetry};

/// A function that depends only on the sizes of the entries, in any order.
const EVEN: Properties = Properties { symmetry: Symmetry::SignedPermutations, ..Properties::FUNCTION };
