use crate::diagnostic::Place;
use crate::linalg::{DenseResolvent, Sparse, SparseResolvent};
use crate::operator::functions::quadratic;
use crate::operator::matrix::{self, Matrix, Spectrum};
use crate::operator::prelude::*;
use crate::operator::rules::tilt::tilted;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Map,
    "linear_map",
    "The map x ↦ matrix·x + vector. The matrix need not be symmetric.",
    &[
        Key::required(
            "matrix",
            Kind::Matrix,
            "a dense or sparse matrix whose symmetric part is positive semidefinite",
        ),
        VECTOR,
    ],
    "matrix = [[0, -1, 2], [1, 0.5, 0], [-2, 0, 0]], vector = [1, 0, 0]",
    build,
);

pub(in crate::operator) const VECTOR: Key =
    Key::defaulting("vector", Kind::Point, "0", "the vector that is added");

const QUALITY: &str = "monotone";

#[derive(Clone)]
enum Solver {
    Dense(DenseResolvent),
    Sparse(SparseResolvent),
}

#[derive(Clone)]
struct LinearMap {
    solver: Solver,
    properties: Properties,
    place: Place,
}

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    let key = node.field("matrix")?;
    let matrix = match Matrix::new(key, key.square_matrix(shape.len())?)? {
        Matrix::Dense(matrix) => matrix,
        Matrix::Sparse(matrix) => return with_vector(node, shape, sparse_map(node, matrix, QUALITY)?),
    };
    let spectrum = Spectrum::of_semidefinite(node, &matrix, QUALITY)?;
    if matrix == matrix.t() {
        return quadratic::from_spectrum(node, shape, spectrum);
    }
    let properties = general_properties(spectrum.least, linalg::norm(matrix::entries(&matrix)));
    let solver = Solver::Dense(DenseResolvent::new(&matrix, &matrix::singular_values(key, &matrix)?));
    with_vector(node, shape, Box::new(LinearMap { solver, properties, place: key.place.clone() }))
}

/// `quality` is what the matrix lacks if its symmetric part has a negative eigenvalue.
pub(in crate::operator) fn sparse_map(
    node: &Node,
    matrix: Sparse,
    quality: &str,
) -> Result<Box<dyn Operator>> {
    let place = node.field("matrix")?.place.clone();
    let (least, norm) = (matrix::least_sparse_eigenvalue(node, &matrix, quality)?, matrix.norm_bound());
    let is_symmetric = matrix == matrix.symmetric_part();
    let properties =
        if is_symmetric { matrix::symmetric_properties } else { general_properties }(least, norm);
    let solver = Solver::Sparse(SparseResolvent::new(matrix).map_err(|error| error.at(&place))?);
    Ok(Box::new(LinearMap { solver, properties, place }))
}

pub(in crate::operator) fn with_vector(
    node: &Node,
    shape: &Shape,
    map: Box<dyn Operator>,
) -> Result<Box<dyn Operator>> {
    Ok(tilted(map, read::point(node, VECTOR.name, shape)?, shape))
}

fn general_properties(modulus: f64, norm: f64) -> Properties {
    let cocoercivity = rounded_down(0.5 * modulus / norm / norm);
    Properties { modulus, cocoercivity, stiffness: norm, ..Properties::MONOTONE }
}

impl Operator for LinearMap {
    fn resolve(&mut self, step: f64, x: &mut [f64]) -> Result<()> {
        let solved = match &mut self.solver {
            Solver::Dense(solver) => solver.solve(step, x),
            Solver::Sparse(solver) => solver.solve(step, x),
        };
        solved.map_err(|error| error.at(&self.place))
    }

    fn properties(&self) -> Properties {
        self.properties
    }
}
