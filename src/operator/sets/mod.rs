//! Closed convex sets. Each stands for its normal cone, whose resolvent is the projection.

register! {
    ball,
    r#box,
    halfspace,
    hyperplane,
    slab,
}
