use super::weight::{WEIGHT, weighted};
use crate::linalg::Basis;
use crate::operator::maps::linear_map::{VECTOR, sparse_map, with_vector};
use crate::operator::matrix::{self, Matrix, Spectrum};
use crate::operator::prelude::*;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Function,
    "quadratic",
    "The quadratic ½·xᵀ·matrix·x + ⟨vector, x⟩.",
    &[
        Key::required(
            "matrix",
            Kind::Matrix,
            "a dense or sparse matrix whose symmetric part is positive semidefinite",
        ),
        VECTOR,
        WEIGHT,
    ],
    "matrix = [[2, 1, 0], [1, 2, 0], [0, 0, 0]], vector = [1, -1, 0]",
    build,
);

const QUALITY: &str = "positive semidefinite";

/// Along each eigenvector the function is ½·value·t² + slope·t, for every step size.
#[derive(Clone)]
struct Quadratic {
    basis: Basis,
    values: Arc<[f64]>,
    slopes: Arc<[f64]>,
    properties: Properties,
}

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    let key = node.field("matrix")?;
    let function = match Matrix::new(key, key.square_matrix(shape.len())?)? {
        Matrix::Dense(matrix) => {
            from_spectrum(node, shape, Spectrum::of_semidefinite(node, &matrix, QUALITY)?)?
        }
        Matrix::Sparse(matrix) => {
            with_vector(node, shape, sparse_map(node, matrix.symmetric_part(), QUALITY)?)?
        }
    };
    weighted(node, function)
}

/// The quadratic with this spectrum and the `vector` of `node`.
pub(in crate::operator) fn from_spectrum(
    node: &Node,
    shape: &Shape,
    spectrum: Spectrum,
) -> Result<Box<dyn Operator>> {
    let Spectrum { mut basis, values, least, greatest } = spectrum;
    let slopes: Arc<[f64]> = Arc::from(&*basis.measure(&read::point(node, "vector", shape)?));
    let properties =
        Properties { pull: linalg::norm(&slopes), ..matrix::symmetric_properties(least, greatest) };
    Ok(Box::new(Quadratic { basis, values, slopes, properties }))
}

impl Operator for Quadratic {
    fn resolve(&mut self, step: f64, x: &mut [f64]) -> Result<()> {
        for ((t, value), slope) in self.basis.measure(x).iter_mut().zip(&*self.values).zip(&*self.slopes) {
            *t = *t / (1.0 + step * value) - slope / (1.0 / step + value);
        }
        self.basis.combine(x);
        Ok(())
    }

    fn properties(&self) -> Properties {
        self.properties
    }
}
