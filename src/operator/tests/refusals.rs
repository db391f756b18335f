//! Bad operators are refused with the place, the numbers and a remedy.

use super::*;
use crate::operator::registry::MAX_NESTING;
use crate::operator::{entries, implied_shape};

/// The operator on vectors of length 2, and words that its message must have.
#[rustfmt::skip]
const MISTAKES: &[(&str, &str)] = &[
    ("'bal', radius = 1", "did you mean `ball`"),
    ("'ball', radius = 1, centre = 0", "did you mean `center`"),
    ("'ball'", "add `radius`"),
    ("'ball', radius = -1", "found -1"),
    ("'ball', radius = 1, center = [1, 2, 3]", "found a vector of 3 entries"),
    ("'lp_ball', radius = 1, p = 0.5", "at least 1"),
    ("'box', lower = [0, 2], upper = 1", "at index 1, no number lies between lower = 2.0 and upper = 1.0"),
    ("'box', lower = inf", "is empty"),
    ("'halfspace', normal = [0, 0], offset = 1", "its length is 0"),
    ("'hyperplane', normal = [1e-200, 0], offset = 1e200", "more than 1e308 from the origin"),
    ("'slab', normal = 1, lower = 2, upper = 1", "is empty"),
    ("'affine', matrix = [[1, 1], [2, 2]], rhs = [1, 3]", "contradict each other"),
    ("'affine', matrix = [[1, 1], [0, 0]], rhs = [1, 3]", "row 2 of the matrix is zero"),
    ("'affine', matrix = [[1, 1]], rhs = [1, 3]", "found a vector of 2 entries"),
    ("'polyhedron', matrix = [[1, 1], [-1, 0], [0, -1]], upper = [-1, 0, 0]", "cannot hold together"),
    ("'graph', matrix = [[1, 1]]", "2 + 1 entries"),
    ("'box_hyperplane', lower = 0, upper = 1, normal = 1, offset = 3", "from 0.000000e0 to 2.000000e0"),
    ("'ellipsoid', matrix = [[1, 0], [0, -2]]", "the eigenvalue -2.0"),
    ("'exponential_cone'", "3 entries"),
    ("'psd_cone'", "acts on square matrices"),
    ("'fixed_entries', mask = [1, 2], values = 0", "found 2.0"),
    ("'l1', weight = [1, -1]", "found -1.0"),
    ("'group_l2', groups = [[0, 1], [1]]", "the index 1 comes twice"),
    ("'group_l2', groups = [[1, 2]]", "from 0 to 1"),
    ("'power', p = 0.5", "convex"),
    ("'quadratic', matrix = [[1e200, 0], [0, -1]]", "not positive semidefinite"),
    ("'distance', of = { type = 'l1' }", "must be a set"),
    ("'linear_map', matrix = [[1, 3], [0, 1]]", "its symmetric part has the eigenvalue -0.5"),
    ("'scalar_map', formula = 'sin(t)'", "must be nondecreasing"),
    ("'scalar_map', formula = 't + 0*sqrt(t^2 - 1)'", "undefined at"),
    ("'scalar_map', formula = 'sqrt(-1 - t^2)'", "no finite value"),
    ("'scale', by = 0, of = { type = 'l1' }", "> 0"),
    ("'shift', by = 1, of = 'l1'", "must be a table"),
    ("'compose', matrix = [[1, 0], [0, 2]], of = { type = 'l1' }", "row 2 has length 2.0"),
    ("'compose', matrix = [[3, 4], [4, 3]], of = { type = 'l1' }", "rows 1 and 2"),
    ("'blocks', parts = [{ type = 'l1' }]", "add `size`"),
    ("'blocks', parts = [{ type = 'l1', size = 3 }]", "3 entries"),
];

#[track_caller]
fn assert_refused(keys: &str, shape: &Shape, words: &str) {
    let built = try_make(&format!("{{ type = {keys} }}"), shape);
    let message = built.err().unwrap_or_else(|| panic!("{keys} was accepted")).to_string();
    assert!([words, "--> test:", "help:"].iter().all(|part| message.contains(part)), "{message}");
}

#[test]
fn mistakes_are_explained() {
    for (keys, words) in MISTAKES {
        assert_refused(keys, &Shape::vector(2), words);
    }
    assert_refused(
        "'marginals', rows = 1, columns = 2",
        &SQUARE,
        "add up to 3.0, and the column sums to 6.0",
    );
    assert_refused("'eigenvalues', of = { type = 'monotone_cone' }", &SQUARE, "ignores the order");
    assert_refused("'singular_values', of = { type = 'simplex' }", &SQUARE, "order and signs");
    assert_refused("'rotated_cone'", &Shape::vector(1), "at least 2 entries");
}

#[test]
fn failures_during_a_run_are_errors() {
    let mut far_drop =
        make("{ type = 'scalar_map', formula = 'if(t > 1e20, 1e20, 2*t)' }", &Shape::vector(1));
    assert!(far_drop.resolve(1.0, &mut [1.9e20]).unwrap_err().summary().contains("nondecreasing"));
    let mut sigmoid = make("{ type = 'scalar_map', formula = 'exp(t)/(1+exp(t))' }", &Shape::vector(1));
    assert_near(&resolved(&mut sigmoid, 1.0, &[100.0]), &[99.0], 1e-13, "sigmoid");
    assert!(sigmoid.resolve(1.0, &mut [1000.0]).unwrap_err().summary().contains("overflows"));
    let mut inverse = make("{ type = 'inverse', of = { type = 'l1' } }", &Shape::vector(1));
    assert!(inverse.resolve(1e-200, &mut [1e200]).unwrap_err().summary().contains("overflows"));
}

#[test]
fn nesting_is_limited() {
    let nested = |depth| "{ type = 'inverse', of = ".repeat(depth) + "{ type = 'l1' }" + &" }".repeat(depth);
    assert_eq!(resolved(&mut make(&nested(MAX_NESTING), &VECTOR), 1.0, &[3.0, 0.5, -2.0]), [2.0, 0.0, -1.0]);
    assert!(completed(&nested(MAX_NESTING + 1)).unwrap_err().summary().contains("nested more than"));
}

#[test]
fn sizes_are_limited() {
    let sums = "{ formula = '1', shape = [100000] }";
    let marginals = completed(&format!("{{ type = 'marginals', rows = {sums}, columns = {sums} }}")).unwrap();
    assert!(implied_shape(&marginals).unwrap_err().summary().contains("too large"));
}

#[test]
fn completing_fills_in_names_and_defaults_once() {
    let mut node =
        completed("{ type = 'Blocks', parts = [{ type = 'L1-Ball', radius = 1, size = 2 }] }").unwrap();
    let ball = serde_json::json!({ "type": "l1_ball", "radius": 1, "center": 0 });
    let expected = serde_json::json!({ "type": "blocks", "parts": [{ "of": ball, "size": 2 }] });
    assert_eq!(node.to_json(), expected);
    crate::operator::complete(&mut node).unwrap();
    assert_eq!(node.to_json(), expected);
}

#[test]
fn shapes_come_from_points_before_matrices() {
    let shape = |keys| implied_shape(&completed(&format!("{{ type = {keys} }}")).unwrap()).unwrap();
    assert_eq!(shape("'ball', radius = 1"), None);
    assert_eq!(shape("'affine', matrix = [[1, 2, 3]], rhs = [1]"), Some(VECTOR));
    assert_eq!(shape("'ellipsoid', matrix = [[1, 0], [0, 1]], center = [[0, 0]]"), Some(Shape::matrix(1, 2)));
    assert_eq!(shape("'distance', of = { type = 'point', at = [1, 2, 3] }"), Some(VECTOR));
    assert_eq!(shape("'rows', of = { type = 'point', at = [1, 2, 3] }"), None);
}

#[test]
fn names_are_unique() {
    let names: std::collections::BTreeSet<&str> = entries().map(|entry| entry.name).collect();
    assert_eq!(names.len(), entries().count());
}
