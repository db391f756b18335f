//! Closed convex sets. Each stands for its normal cone, whose resolvent is the projection.

mod active_set;
mod sparse_affine;

register! {
    ball,
    l1_ball,
    lp_ball,
    r#box,
    halfspace,
    hyperplane,
    slab,
    affine,
    span,
    point,
    graph,
    polyhedron,
    simplex,
    box_hyperplane,
    ellipsoid,
    second_order_cone,
    rotated_cone,
    exponential_cone,
    monotone_cone,
    squared_norm_epigraph,
    psd_cone,
    unit_diagonal,
    fixed_entries,
    marginals,
    toeplitz,
    hankel,
    nuclear_ball,
    spectral_ball,
}

use super::Operator;

/// A point inside a cone: the projection of `near`, moved by `reach` times a direction of depth 1.
fn inside_cone(
    cone: &mut dyn Operator,
    near: &[f64],
    reach: f64,
    direction: impl IntoIterator<Item = f64>,
) -> Option<Vec<f64>> {
    let mut point = near.to_vec();
    cone.resolve(1.0, &mut point).ok()?;
    point.iter_mut().zip(direction).for_each(|(entry, along)| *entry += reach * along);
    Some(point)
}
