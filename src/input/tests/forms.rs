//! Values written in the config: lists, numbers, formulas and seeds.

use ndarray::array;

use super::{assert_refused, value};
use crate::input::shape::MAX_ENTRIES;
use crate::input::{MatrixData, Shape};

const PAIR: Shape = Shape::vector(2);
const SQUARE: Shape = Shape::matrix(2, 2);

#[test]
fn lists_are_read_row_by_row() {
    assert_eq!(value("[[1, 2], [3, 4.5]]").point(&SQUARE).unwrap(), [1.0, 2.0, 3.0, 4.5]);
    for line in ["[1, 2]", "[[1, 2]]", "[[1], [2]]"] {
        assert_eq!(value(line).point(&PAIR).unwrap(), [1.0, 2.0]);
        assert_eq!(value(line).vector(None).unwrap(), [1.0, 2.0]);
    }
    assert_eq!(value("7").point(&SQUARE).unwrap(), [7.0; 4]);
    assert_eq!(value("[1, 2]").matrix(Some(2)).unwrap(), MatrixData::Dense(array![[1.0, 2.0]]));
    assert_eq!(value("[1, 2]").matrix(Some(1)).unwrap(), MatrixData::Dense(array![[1.0], [2.0]]));
}

#[test]
fn only_some_forms_have_a_shape() {
    let shape = |text| value(text).own_shape().unwrap();
    assert_eq!(shape("[[1, 2, 3], [4, 5, 6]]"), Some(Shape::matrix(2, 3)));
    assert_eq!(shape("{ random = 'normal', shape = [2] }"), Some(PAIR));
    assert_eq!([shape("1"), shape("{ formula = 'i' }"), shape("{ random = 'normal' }")], [None; 3]);
}

#[test]
fn sizes_that_disagree_are_both_given() {
    assert_refused(value("[1, 2, 3]").point(&PAIR), &["vector of 2 entries", "vector of 3 entries"]);
    assert_refused(value("[1, 2, 3, 4]").point(&SQUARE), &["2×2 matrix", "vector of 4 entries"]);
    assert_refused(value("[[1, 2, 3]]").matrix(Some(2)), &["2 columns", "1×3 matrix"]);
    assert_refused(value("[[1, 2], [3]]").matrix(None), &["row 2 has length 1", "length 2", "1:14"]);
    assert_refused(value("{ formula = 'i', shape = [3] }").point(&PAIR), &["2 entries", "3 entries"]);
    assert_refused(value("[]").vector(None), &["no entries"]);
    assert_refused(value("{ formula = 'i' }").matrix(Some(2)), &["not known", "shape"]);
    assert_refused(value("2").square_matrix(2), &["list of rows"]);
}

#[test]
fn only_bounds_may_be_infinite() {
    assert_eq!(value("[-inf, 1]").extended_point(&PAIR).unwrap(), [f64::NEG_INFINITY, 1.0]);
    assert_eq!(value("{ formula = '1/i' }").extended_point(&Shape::vector(2)).unwrap(), [f64::INFINITY, 1.0]);
    assert_refused(value("[inf, 1]").point(&PAIR), &["finite"]);
    assert_refused(value("[nan, 1]").extended_point(&PAIR), &["a number"]);
    assert_refused(value("{ formula = '1/(j-1)' }").point(&SQUARE), &["inf at i = 0, j = 1"]);
    assert_refused(value("{ formula = 'i/i' }").extended_point(&PAIR), &["NaN at i = 0"]);
}

#[test]
fn the_dimension_has_a_limit() {
    assert_eq!(value(&format!("[{MAX_ENTRIES}]")).shape().unwrap().len(), MAX_ENTRIES);
    for shape in [&format!("[{}]", MAX_ENTRIES + 1), "[4294967296, 4294967296]"] {
        assert_refused(value(shape).shape(), &["limit"]);
    }
    assert_refused(value("[0]").shape(), &["≥ 1"]);
    assert_refused(value("[2, 2, 2]").shape(), &["[rows, columns]"]);
    assert_refused(value("{ random = 'normal' }").square_matrix(1_000_000), &["limit"]);
    let sparse = MatrixData::Sparse { rows: 100_000, columns: 100_000, triplets: Vec::new() };
    assert_refused(sparse.to_dense(), &["limit"]);
}

#[test]
fn formulas_count_from_zero() {
    assert_eq!(value("{ formula = '1/(i+1)' }").point(&PAIR).unwrap(), [1.0, 0.5]);
    let matrix = value("{ formula = '10i + j', shape = [2, 3] }").matrix(Some(3)).unwrap();
    assert_eq!(matrix, MatrixData::Dense(array![[0.0, 1.0, 2.0], [10.0, 11.0, 12.0]]));
    assert_refused(value("{ formula = 'i + j' }").point(&PAIR), &["`j`"]);
}

#[test]
fn mistakes_in_the_form_have_a_remedy() {
    assert_refused(value("'u.csv'").point(&PAIR), &["{ file = \"u.csv\" }"]);
    assert_refused(value("'1/(i+1)'").point(&PAIR), &["{ formula = \"1/(i+1)\" }"]);
    assert_refused(value("{ flie = 'u.csv' }").point(&PAIR), &["did you mean `file`"]);
    assert_refused(value("{ file = 'u.csv', formula = 'i' }").point(&PAIR), &["exactly one"]);
    assert_refused(value("{ random = 'normal', sead = 1 }").point(&PAIR), &["did you mean `seed`"]);
    assert_refused(value("{ random = 'gaussian' }").point(&PAIR), &["normal"]);
    assert_refused(value("{ file = 'u.csv', decimal = ';' }").point(&PAIR), &["`u.decimal`"]);
}

/// The values come from a separate implementation of ChaCha20's block function.
#[test]
fn a_seed_gives_the_same_numbers_everywhere() {
    assert_eq!(
        value("{ random = 'uniform', seed = 1 }").point(&PAIR).unwrap(),
        [0.5744922686099402, 0.5209116631379508]
    );
    let normal = value("{ random = 'Normal', seed = 1 }").point(&PAIR).unwrap();
    for (found, expected) in normal.iter().zip([-1.0437957498607195, -0.09588854282036559]) {
        assert!((found - expected).abs() < 1e-15, "{found} is not {expected}");
    }
    assert_ne!(value("{ random = 'normal', seed = 2 }").point(&PAIR).unwrap(), normal);
}

#[test]
fn random_entries_have_their_distribution() {
    let share_below = |name: &str, level: f64| {
        let draws = value(&format!("{{ random = '{name}', seed = 7 }}")).vector(Some(40_000)).unwrap();
        draws.iter().filter(|draw| **draw < level).count() as f64 / 40_000.0
    };
    let cases =
        [("normal", -1.0, 0.1587), ("normal", 0.0, 0.5), ("normal", 2.0, 0.9772), ("uniform", 0.3, 0.3)];
    for (name, level, share) in cases {
        assert!((share_below(name, level) - share).abs() < 0.01, "{name} below {level}");
    }
}
