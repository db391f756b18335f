use crate::linalg::Basis;
use crate::operator::matrix::{self, Spectrum};
use crate::operator::prelude::*;
use crate::operator::rules::shift::centred;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Set,
    "ellipsoid",
    "The ellipsoid (x − center)ᵀ·matrix·(x − center) ≤ 1, or a cylinder if the matrix is singular.",
    &[
        Key::required("matrix", Kind::Matrix, "a matrix whose symmetric part is positive semidefinite"),
        read::CENTER,
    ],
    "matrix = [[2, 1, 0], [1, 2, 0], [0, 0, 0.25]], center = [0, 1, 0]",
    build,
);

#[derive(Clone)]
struct Ellipsoid {
    /// The axes along which it is bounded.
    axes: Basis,
    shortest: f64,
    /// The shortest semi-axis over each semi-axis.
    ratios: Arc<[f64]>,
    scaled: Vec<f64>,
}

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    let key = node.field("matrix")?;
    let matrix = matrix::dense(key, &key.square_matrix(shape.len())?)?;
    let Spectrum { values, basis, .. } = Spectrum::of_semidefinite(node, &matrix, "positive semidefinite")?;
    let bounded = basis.vectors().zip(&*values).filter(|(_, value)| **value > 0.0);
    let shortest = 1.0 / linalg::largest_magnitude(&values).sqrt();
    let ratios: Arc<[f64]> = bounded.clone().map(|(_, value)| value.sqrt() * shortest).collect();
    let axes = Basis::new(shape.len(), bounded.map(|(axis, _)| axis));
    centred(node, shape, Box::new(Ellipsoid { axes, shortest, scaled: ratios.to_vec(), ratios }))
}

impl Operator for Ellipsoid {
    /// With coordinates c, m = max |cᵢ| and ratios ω, the projection has the coordinates
    /// shortest·(cᵢ/m)/(shortest/m + μωᵢ²), for the μ that puts it on the boundary.
    fn resolve(&mut self, _step: f64, x: &mut [f64]) -> Result<()> {
        if self.depth(x).is_some_and(|depth| depth >= 0.0) {
            return Ok(());
        }
        let coordinates = &mut self.axes.coordinates;
        let largest = linalg::largest_magnitude(coordinates);
        let shrunk = |coordinate: f64, ratio: f64, multiplier: f64| match coordinate {
            0.0 => 0.0,
            _ => coordinate / largest / (self.shortest / largest + multiplier * ratio * ratio),
        };
        let bound = coordinates.iter().zip(&*self.ratios).map(|(c, ratio)| c.abs() / largest / ratio).sum();
        // The reciprocal of the norm is nearly linear in the multiplier (Moré and Sorensen).
        let multiplier = linalg::increasing_root(0.0, bound, |multiplier| {
            for ((scaled, &coordinate), &ratio) in
                self.scaled.iter_mut().zip(&*coordinates).zip(&*self.ratios)
            {
                *scaled = ratio * shrunk(coordinate, ratio, multiplier);
            }
            1.0 / linalg::norm(&self.scaled) - 1.0
        });
        for (coordinate, &ratio) in coordinates.iter_mut().zip(&*self.ratios) {
            *coordinate = self.shortest * shrunk(*coordinate, ratio, multiplier);
        }
        self.axes.impose(x);
        Ok(())
    }

    fn properties(&self) -> Properties {
        let flattest = self.ratios.iter().copied().fold(1.0, f64::min);
        Properties { conditioning: flattest.powi(-2), ..Properties::SET }
    }

    fn depth(&mut self, z: &[f64]) -> Option<f64> {
        let coordinates = self.axes.measure(z).iter().zip(&*self.ratios);
        self.scaled.iter_mut().zip(coordinates).for_each(|(scaled, (c, ratio))| *scaled = c * ratio);
        Some(self.shortest - linalg::norm(&self.scaled))
    }

    fn inner_point(&mut self, near: &[f64], _reach: f64) -> Option<Vec<f64>> {
        let mut point = near.to_vec();
        self.axes.coordinates.fill(0.0);
        self.axes.impose(&mut point);
        Some(point)
    }
}
