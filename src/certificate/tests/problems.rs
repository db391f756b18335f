//! Random problems that are built backwards from their limit p: u − p is a sum of normals at p.

use crate::linalg::{axpy, dot, norm, scale};
use crate::operator::tests::Random;

pub(super) struct Known {
    /// The anchor, the start and the operators.
    pub config: String,
    pub limit: Vec<f64>,
    /// The size of the problem's numbers.
    pub size: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Family {
    TwoSets,
    AnchorInside,
    Affine,
    Strong,
    ManySets,
    Correlation,
}

const DIMENSION: usize = 4;

fn unit(random: &mut Random) -> Vec<f64> {
    let mut direction = random.point(DIMENSION, 1.0);
    scale(1.0 / norm(&direction), &mut direction);
    direction
}

fn moved(point: &[f64], length: f64, direction: &[f64]) -> Vec<f64> {
    let mut point = point.to_vec();
    axpy(length, direction, &mut point);
    point
}

/// A set with p on its boundary, and its outer normal there.
fn set_through(random: &mut Random, p: &[f64], size: f64, may_be_flat: bool) -> (String, Vec<f64>) {
    let mut normal = unit(random);
    let (offset, radius) = (dot(&normal, p), size * (2.2 + 2.0 * random.number()));
    let set = match random.below(if may_be_flat { 4 } else { 3 }) {
        0 => format!("type = 'ball', center = {:?}, radius = {radius:e}", moved(p, -radius, &normal)),
        1 => format!("type = 'halfspace', normal = {normal:?}, offset = {offset:e}"),
        2 => {
            normal[2..].fill(0.0);
            let end = |side: f64| -> Vec<f64> {
                p.iter()
                    .zip(&normal)
                    .map(|(p, n)| if n * side > 0.0 { *p } else { p + side * radius })
                    .collect()
            };
            format!("type = 'box', lower = {:?}, upper = {:?}", end(-1.0), end(1.0))
        }
        _ => format!("type = 'hyperplane', normal = {normal:?}, offset = {offset:e}"),
    };
    (set, normal)
}

/// Rows through p, and a normal of their solutions.
fn affine_through(random: &mut Random, p: &[f64], shared: Option<&[f64]>) -> (String, Vec<f64>) {
    let mut rows: Vec<Vec<f64>> = (0..=random.below(2)).map(|_| unit(random)).collect();
    rows.extend(shared.map(<[f64]>::to_vec));
    let rhs: Vec<f64> = rows.iter().map(|row| dot(row, p)).collect();
    let normal = rows.iter().fold(vec![0.0; DIMENSION], |sum, row| moved(&sum, random.number(), row));
    (format!("type = 'affine', matrix = {rows:?}, rhs = {rhs:?}"), normal)
}

/// The Gram matrix of three unit vectors in the plane is singular, and −vvᵀ is normal to the cone there.
fn correlation(random: &mut Random) -> Known {
    let angles = random.point(3, 3.0);
    let kernel = [0, 1, 2].map(|i| (angles[(i + 1) % 3] - angles[(i + 2) % 3]).sin());
    let limit: Vec<f64> = (0..9).map(|k| (angles[k / 3] - angles[k % 3]).cos()).collect();
    let (push, diagonal) = (random.number().abs(), random.point(3, 1.0));
    let skew = random.below(2) as f64 * random.number();
    let entry = |i: usize, j: usize| {
        let own = if i == j { diagonal[i] } else { skew * (i as f64 - j as f64) };
        limit[3 * i + j] - push * kernel[i] * kernel[j] + own
    };
    let u = [0, 1, 2].map(|i| [0, 1, 2].map(|j| entry(i, j)));
    let [cone, ones] = ["{ type = 'psd_cone' }", "{ type = 'unit_diagonal' }"];
    let operators = match random.below(3) {
        0 => format!("A = {cone}\nB = {ones}"),
        1 => format!("A = {ones}\nB = {cone}"),
        _ => format!("operators = [{cone}, {ones}, {{ type = 'box', lower = -2, upper = 2 }}]"),
    };
    Known { config: format!("u = {u:?}\n{operators}\n"), limit, size: 1.0 }
}

pub(super) fn known(family: Family, random: &mut Random) -> Known {
    let size = [1.0, 1.0, 1.0, 1e-3, 1e6, 1e170][random.below(6)];
    let p = random.point(DIMENSION, size);
    let mut sets = match family {
        Family::Correlation => return correlation(random),
        Family::TwoSets | Family::AnchorInside => {
            vec![set_through(random, &p, size, false), set_through(random, &p, size, true)]
        }
        Family::ManySets => {
            [false, false, true].map(|is_flat| set_through(random, &p, size, is_flat)).to_vec()
        }
        Family::Affine => {
            let shared = (random.below(3) == 0).then(|| unit(random));
            [(); 2].map(|()| affine_through(random, &p, shared.as_deref())).to_vec()
        }
        Family::Strong => {
            let (modulus, turn) =
                (10_f64.powf(random.number()), 3.0 * random.below(2) as f64 * random.number());
            let matrix = [0, 1, 2, 3]
                .map(|i| [0, 1, 2, 3].map(|j| if i == j { modulus } else { turn * f64::from(i - j) }));
            let at_p = |of: &str| format!("type = 'shift', by = {p:?}, of = {{ {of} }}");
            let other = [at_p("type = 'l1'"), at_p("type = 'zero'"), set_through(random, &p, size, true).0];
            let strong = at_p(&format!("type = 'linear_map', matrix = {matrix:?}"));
            vec![(strong, unit(random)), (other[random.below(3)].clone(), unit(random))]
        }
    };
    let turn = random.below(sets.len());
    sets.rotate_left(turn);
    let reach = if matches!(family, Family::AnchorInside) { 0.0 } else { size };
    let u = sets
        .iter()
        .fold(p.clone(), |u, (_, normal)| moved(&u, reach * (0.5 + random.number()).max(0.0), normal));
    let x0 = moved(&u, size * [0.0, 1.0, 30.0][random.below(3)], &unit(random));
    let operators = match &sets[..] {
        [(a, _), (b, _)] => format!("A = {{ {a} }}\nB = {{ {b} }}"),
        _ => format!(
            "operators = [{}]",
            sets.iter().map(|(set, _)| format!("{{ {set} }},")).collect::<String>()
        ),
    };
    Known { config: format!("u = {u:?}\nx0 = {x0:?}\n{operators}\n"), limit: p, size }
}

/// The method, the sequences and the errors.
pub(super) fn schedule(random: &mut Random, size: f64) -> String {
    const WEIGHTS: [&str; 8] = [
        "1/(n+2)",
        "1/(n+1)",
        "1/(n+1)",
        "0.5^(n+1)",
        "1/sqrt(n+2)",
        "3/(n+3)",
        "(2+(-1)^n)/(n+4)",
        "1/(n+30)",
    ];
    const STEPS: [&str; 4] = ["1", "0.1", "2+(-1)^n", "1+n/10"];
    let alpha = WEIGHTS[random.below(WEIGHTS.len())];
    let lambda = if random.below(3) > 0 { alpha } else { WEIGHTS[random.below(WEIGHTS.len())] };
    let [beta, mu] = [(); 2].map(|()| STEPS[random.below(STEPS.len())]);
    let error = ["0", "0", "1/(n+1)^2", "0.8^n", "0.1/(n+2)^1.5"][random.below(5)];
    let errors = format!(
        "errors = {{ e = {{ norm = '{size:e}*{error}' }}, e_prime = {{ norm = '{size:e}*{error}', direction = 1 }} }}"
    );
    format!(
        "method = '{}'\nparameters = {{ alpha = '{alpha}', lambda = '{lambda}', beta = '{beta}', mu = '{mu}' }}\n{}",
        ["mar", "mar", "hppa2"][random.below(3)],
        if error == "0" { "" } else { &errors }
    )
}
