//! The harder algorithms, on many random problems, against slow twins and certificates.

use super::*;
use crate::linalg::{dot, norm};

/// The projection is the nearest feasible one among the projections onto all the faces' hulls.
fn by_every_face(rows: &[Vec<f64>], upper: &[f64], x: &[f64]) -> Option<Vec<f64>> {
    let onto_face = |chosen: usize| {
        let (mut point, mut normals) = (x.to_vec(), Vec::<Vec<f64>>::new());
        for row in (0..rows.len()).filter(|row| chosen >> row & 1 == 1) {
            let rest = normals
                .iter()
                .fold(rows[row].clone(), |rest, normal| plus(&rest, -dot(&rest, normal), normal));
            if norm(&rest) > 1e-9 {
                point = plus(&point, (upper[row] - dot(&rows[row], &point)) / dot(&rest, &rest), &rest);
                normals.push(times(1.0 / norm(&rest), &rest));
            }
        }
        point
    };
    let faces = (0..1usize << rows.len()).filter(|chosen| chosen.count_ones() as usize <= x.len());
    faces
        .map(onto_face)
        .filter(|point| rows.iter().zip(upper).all(|(row, upper)| dot(row, point) <= upper + 1e-10))
        .min_by(|a, b| linalg::distance(a, x).total_cmp(&linalg::distance(b, x)))
}

#[test]
fn degenerate_polyhedra_match_brute_force() {
    let (mut random, mut empty) = (Random(6), 0);
    for _ in 0..400 {
        let (len, count) = (2 + random.below(3), 1 + random.below(7));
        let rows: Vec<Vec<f64>> = (0..count).map(|_| random.whole_point(len, 1.7)).collect();
        let (upper, x) = (random.whole_point(count, 1.0), random.whole_point(len, 5.0));
        let text = format!("{{ type = 'polyhedron', matrix = {rows:?}, upper = {upper:?} }}");
        match (try_make(&text, &Shape::vector(len)), by_every_face(&rows, &upper, &x)) {
            (Ok(mut set), Some(expected)) => {
                assert_near(&resolved(&mut set, 1.0, &x), &expected, 1e-11, &text)
            }
            (Err(error), None) => empty += usize::from(error.summary().contains("is empty")),
            (built, expected) => panic!("{text}: {:?} but {expected:?}", built.err()),
        }
    }
    assert!(empty > 20, "{empty}");
}

#[test]
fn special_polyhedra_match_the_general_method() {
    let (mut random, len) = (Random(7), 20);
    let unit = |i: usize| (0..len).map(|j| f64::from(i == j)).collect::<Vec<f64>>();
    let with_box = |normal: &[f64]| (0..len).map(unit).chain([normal.to_vec()]).collect::<Vec<_>>();
    for trial in 0..30 {
        let x = if trial % 2 == 0 { random.point(len, 2.0) } else { random.whole_point(len, 2.0) };
        let normal = plus(&random.whole_point(len, 2.0), 5.0, &unit(0));
        let ends = |bound: f64, last: f64| [vec![bound; len], vec![last]].concat();
        let differences: Vec<Vec<f64>> = (1..len).map(|i| plus(&unit(i), -1.0, &unit(i - 1))).collect();
        let pairs = [
            (
                "'simplex', total = 3".to_owned(),
                with_box(&[1.0; 20]),
                ends(0.0, 3.0),
                ends(f64::INFINITY, 3.0),
            ),
            (
                format!("'box_hyperplane', lower = -1, upper = 1, normal = {normal:?}, offset = 2"),
                with_box(&normal),
                ends(-1.0, 2.0),
                ends(1.0, 2.0),
            ),
            ("'monotone_cone'".to_owned(), differences, vec![0.0; len - 1], vec![f64::INFINITY; len - 1]),
        ];
        for (keys, rows, lower, upper) in pairs {
            let general = format!("'polyhedron', matrix = {rows:?}, lower = {lower:?}, upper = {upper:?}");
            let project =
                |keys| resolved(&mut make(&format!("{{ type = {keys} }}"), &Shape::vector(len)), 1.0, &x);
            assert_near(&project(&keys), &project(&general), 1e-13, &keys);
        }
    }
}

#[test]
fn a_polyhedron_that_is_only_the_origin_is_reached_from_everywhere() {
    let text = "{ type = 'polyhedron', matrix = [[0, -1], [-1, 1], [1, 2]], upper = 0 }";
    let mut set = make(text, &Shape::vector(2));
    for x in (0..121).map(|index| [f64::from(index / 11 - 5), f64::from(index % 11 - 5)]) {
        assert_near(&resolved(&mut set, 1.0, &x), &[0.0; 2], 1e-300, text);
    }
}

#[test]
fn many_faces_through_one_vertex_do_not_stall() {
    let mut random = Random(8);
    for len in [3, 6, 12] {
        let vertex = random.point(len, 1.0);
        let rows: Vec<Vec<f64>> =
            (0..5 * len).map(|_| plus(&random.point(len, 1.0), 0.2, &vec![1.0; len])).collect();
        let upper: Vec<f64> = rows.iter().map(|row| dot(row, &vertex)).collect();
        let text = format!("{{ type = 'polyhedron', matrix = {rows:?}, upper = {upper:?} }}");
        let mut set = make(&text, &Shape::vector(len));
        for _ in 0..20 {
            let beyond = rows.iter().fold(vertex.clone(), |x, row| plus(&x, random.number().abs(), row));
            assert_near(&resolved(&mut set, 1.0, &beyond), &vertex, 1e-12, "vertex");
        }
    }
}

/// The partial sums of output minus input are at most the step size, with equality at each jump.
#[test]
fn total_variation_has_a_dual_certificate() {
    let mut random = Random(9);
    for trial in 0..200 {
        let (len, step) = (1 + random.below(60), 10f64.powf(1.5 * random.number()));
        let x = if trial % 2 == 0 { random.point(len, 3.0) } else { random.whole_point(len, 3.0) };
        let p = resolved(&mut make("{ type = 'total_variation' }", &Shape::vector(len)), step, &x);
        let mut dual = 0.0;
        for index in 0..len - 1 {
            dual += p[index] - x[index];
            let jump = p[index + 1] - p[index];
            assert!(dual.abs() <= step + 1e-11 && (step * jump.abs() - dual * jump).abs() <= 1e-10, "{x:?}");
        }
        assert!((linalg::sum(&p) - linalg::sum(&x)).abs() <= 1e-11);
    }
}

/// A ray of the cone plus a normal to it must be projected onto that ray.
#[test]
fn the_exponential_cone_is_right_on_every_ray() {
    let (mut random, mut cone) = (Random(10), make("{ type = 'exponential_cone' }", &VECTOR));
    let unit = |x: [f64; 3]| times(1.0 / norm(&x), &x);
    for _ in 0..3000 {
        let ratio = 10f64.powf(2.7 * random.number()).copysign(random.number());
        let on_ray = times(10f64.powf(8.0 * random.number()), &unit([ratio, 1.0, ratio.exp()]));
        let x = plus(&on_ray, 1.0, &unit([1.0, 1.0 - ratio, -(-ratio).exp()]));
        assert_near(&resolved(&mut cone, 1.0, &x), &on_ray, 1e-14 * norm(&x), &format!("{x:?}"));
    }
}

#[test]
fn curved_sets_are_right_along_their_normals() {
    let mut random = Random(11);
    for _ in 0..100 {
        let (p, direction) = (1.0 + 10f64.powf(2.0 * random.number()), random.point(5, 1.0));
        let length = direction.iter().map(|t| t.abs().powf(p)).sum::<f64>().powf(1.0 / p);
        let on_sphere = times(1.0 / length, &direction);
        let gradient: Vec<f64> = on_sphere.iter().map(|t| t.abs().powf(p - 1.0).copysign(*t)).collect();
        let values: Vec<f64> = (0..5).map(|_| 10f64.powf(4.0 * random.number())).collect();
        let stretched: Vec<f64> = direction.iter().zip(&values).map(|(t, value)| t * value).collect();
        let matrix: Vec<Vec<f64>> =
            (0..5).map(|i| (0..5).map(|j| f64::from(i == j) * values[i]).collect()).collect();
        let on_ellipsoid = times(dot(&direction, &stretched).powf(-0.5), &direction);
        let cases = [
            (format!("{{ type = 'lp_ball', radius = 1, p = {p:?} }}"), on_sphere, gradient),
            (format!("{{ type = 'ellipsoid', matrix = {matrix:?} }}"), on_ellipsoid, stretched),
        ];
        for (text, expected, normal) in cases {
            let x = plus(&expected, 10f64.powf(8.0 * random.number()) / norm(&normal), &normal);
            assert_near(
                &resolved(&mut make(&text, &Shape::vector(5)), 1.0, &x),
                &expected,
                2e-14 * norm(&x),
                &text,
            );
        }
    }
}
