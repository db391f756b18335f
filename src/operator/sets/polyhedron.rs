use super::active_set::{ActiveSet, DEPENDENCE, Failure};
use crate::diagnostic::Place;
use crate::linalg::Sparse;
use crate::operator::matrix::{Constraints, probe};
use crate::operator::prelude::*;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Set,
    "polyhedron",
    "The polyhedron lower ≤ matrix·x ≤ upper. Equal bounds make a row an equation.",
    &[
        read::ROWS,
        Key::defaulting("lower", Kind::Array, "-inf", "the lower bounds: one number, or one for each row"),
        Key::defaulting("upper", Kind::Array, "inf", "the upper bounds: one number, or one for each row"),
    ],
    "matrix = [[1, 1, 1], [1, -1, 0], [0, 1, 2], [-1, 0, 1]], lower = [-inf, -1, 0, -inf], upper = 1",
    build,
);

/// The most numbers in the factors of the active constraints (400 MB).
const MAX_WORKSPACE: usize = 50_000_000;
/// The projection's error grows as the faces that meet at it come nearer to being dependent. Only pairs
/// of faces are examined beforehand, so the allowance is for a condition number of at least this.
const ASSUMED_CONDITIONING: f64 = 1e3;
/// The condition number that is allowed for two faces, times the angle between them.
const CONDITIONING_BY_ANGLE: f64 = 16.0;
/// Each row is compared with this many others.
const NEIGHBOURS: usize = 8;
/// How many times the search for an inner point halves its margin.
const MAX_HALVINGS: i32 = 40;

#[derive(Clone)]
struct Polyhedron {
    constraints: Arc<Constraints>,
    solver: ActiveSet,
    extent: f64,
    conditioning: f64,
    place: Place,
}

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    let key = node.field("matrix")?;
    let data = key.matrix(Some(shape.len()))?;
    if ActiveSet::size(data.rows(), shape.len()) > MAX_WORKSPACE {
        return Err(key
            .error(format!("the polyhedron {} is too large", node.description()))
            .label(format!("min(rows, columns)·columns may be at most {MAX_WORKSPACE}"))
            .help("add slack variables, and use `affine` against `box`"));
    }
    let constraints = Constraints::read(node, &data, ["lower", "upper"], "polyhedron")?;
    let mut solver = ActiveSet::new(data.rows(), shape.len());
    let mut nearest = vec![0.0; shape.len()];
    if let Err(Failure::Empty { row }) = solver.project(&constraints, 0.0, &mut nearest) {
        let others: Vec<String> = solver.active_rows().take(12).map(|row| (row + 1).to_string()).collect();
        let more = if solver.active_rows().count() > others.len() { ", …" } else { "" };
        return Err(key
            .error(format!("the polyhedron {} is empty", node.description()))
            .label(format!("row {} cannot hold together with the rows {}{more}", row + 1, others.join(", ")))
            .help("loosen the bounds of one of them"));
    }
    let (extent, place) = (linalg::norm(&nearest), key.place.clone());
    let conditioning = ASSUMED_CONDITIONING.max(CONDITIONING_BY_ANGLE / narrowest_angle(&constraints.rows));
    Ok(Box::new(Polyhedron { constraints: Arc::new(constraints), solver, extent, conditioning, place }))
}

/// About the least angle between two unit rows that are not parallel. Rows that are nearly parallel have
/// nearly the same height along any vector, so only neighbours in that order are compared.
fn narrowest_angle(rows: &Sparse) -> f64 {
    let direction = probe(rows.columns());
    let mut heights: Vec<_> = (0..rows.rows()).map(|row| (row, rows.row_times(row, &direction))).collect();
    heights.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let mut difference = vec![0.0; rows.columns()];
    let mut narrowest = f64::INFINITY;
    for (index, &(row, height)) in heights.iter().enumerate() {
        for &(other, other_height) in heights[index + 1..].iter().take(NEIGHBOURS) {
            rows.add_row(height.signum(), row, &mut difference);
            rows.add_row(-other_height.signum(), other, &mut difference);
            let columns = rows.row(row).chain(rows.row(other));
            let angle = columns.map(|(j, _)| std::mem::take(&mut difference[j]).powi(2)).sum::<f64>().sqrt();
            if angle > DEPENDENCE {
                narrowest = narrowest.min(angle);
            }
        }
    }
    narrowest
}

impl Operator for Polyhedron {
    fn resolve(&mut self, _step: f64, x: &mut [f64]) -> Result<()> {
        self.solver.project(&self.constraints, 0.0, x).map_err(|failure| {
            Error::new("the projection onto this polyhedron could not be found to full precision")
                .at(&self.place)
                .label(match failure {
                    Failure::Empty { row } => {
                        format!("row {} and some others are nearly contradictory", row + 1)
                    }
                    Failure::Stalled => "the active constraints keep changing".to_owned(),
                })
                .help("remove the rows that are nearly parallel to others")
        })
    }

    fn properties(&self) -> Properties {
        let Constraints { lower, upper, .. } = &*self.constraints;
        Properties {
            is_affine: lower == upper,
            extent: self.extent,
            conditioning: self.conditioning,
            ..Properties::SET
        }
    }

    fn depth(&mut self, z: &[f64]) -> Option<f64> {
        let Constraints { rows, lower, upper } = &*self.constraints;
        let faces = (0..rows.rows()).filter(|&row| !rows.row_values(row).is_empty());
        let heights = faces.map(|row| (row, rows.row_times(row, z)));
        Some(heights.fold(f64::INFINITY, |least, (row, height)| {
            least.min(height - lower[row]).min(upper[row] - height)
        }))
    }

    fn inner_point(&mut self, near: &[f64], reach: f64) -> Option<Vec<f64>> {
        let Constraints { rows, lower, upper } = &*self.constraints;
        let faces = (0..rows.rows()).filter(|&row| !rows.row_values(row).is_empty());
        let widest = faces.fold(reach, |widest, row| widest.min((upper[row] - lower[row]) / 2.0));
        (0..MAX_HALVINGS).take_while(|_| widest > 0.0).find_map(|halvings| {
            let mut point = near.to_vec();
            let margin = widest * 0.5f64.powi(halvings);
            self.solver.project(&self.constraints, margin, &mut point).ok().map(|()| point)
        })
    }
}
