use super::table;
use crate::diagnostic::Result;
use crate::input::Shape;
use crate::sequence::{ErrorSequence, Errors};

fn errors(text: &str, shape: Shape) -> Result<Errors> {
    Errors::read(&table(text), &shape)
}

fn term(sequence: &mut ErrorSequence, n: u64, dimension: usize) -> Vec<f64> {
    let mut point = vec![0.0; dimension];
    sequence.add_to(n, &mut point);
    point
}

#[test]
fn every_form_gives_its_terms() {
    let text = "e = { norm = '10/(n+1)', direction = [3e300, 4e300] }\ne_prime = ['0.5^n', '(-1)^n']";
    let mut both = errors(text, Shape::vector(2)).unwrap();
    assert_eq!((term(&mut both.e, 1, 2), both.e.norm(1)), (vec![3.0, 4.0], 5.0));
    assert_eq!((term(&mut both.e_prime, 5001, 2), both.e_prime.norm(0)), (vec![0.0, -1.0], 2f64.sqrt()));
    assert_eq!(term(&mut both.e_prime, 2, 2), [0.25, 1.0]);

    let mut one = errors("e = [['n', 0], [1.5, '-n']]", Shape::matrix(2, 2)).unwrap();
    assert_eq!(term(&mut one.e, 7, 4), [7.0, 0.0, 1.5, -7.0]);
    assert_eq!((term(&mut one.e_prime, 7, 4), one.e_prime.is_zero()), (vec![0.0; 4], true));
}

#[test]
fn mistakes_have_remedies() {
    for (text, words) in [
        ("e = { norm = '1/n', direction = [1, 0] }", "it is inf at n = 0"),
        ("e = { norm = 1, direction = [0, 0] }", "zero vector"),
        ("e = { norm = 1, direction = 'radnom' }", "did you mean `random`"),
        ("e = { nrom = 1 }", "did you mean `norm`"),
        ("e = ['1', '2', '3']", "3 formulas"),
        ("e = '0.5^n'", "norm = \"0.5^n\""),
    ] {
        let message = errors(text, Shape::vector(2)).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let late = errors("e = [0, '1/(n-5)']", Shape::vector(2)).unwrap().e;
    assert!(late.fault(4).is_none() && late.fault(5).unwrap().summary().ends_with("inf at n = 5"));
}

#[test]
fn random_directions_are_uniform_and_independent() {
    const SAMPLES: u64 = 10_000;
    for dimension in [1, 2, 3, 5] {
        let mut both = errors("e = { norm = 1 }\ne_prime = { norm = 1 }", Shape::vector(dimension)).unwrap();
        let mut means = [0.0; 5];
        for n in 0..SAMPLES {
            let (e, other) = (term(&mut both.e, n, dimension), term(&mut both.e_prime, n, dimension));
            assert!((e.iter().map(|x| x * x).sum::<f64>() - 1.0).abs() < 1e-14);
            let (x, next) = (e[dimension - 1], term(&mut both.e, n + 1, dimension)[dimension - 1]);
            for (mean, value) in
                means.iter_mut().zip([x, x * other[dimension - 1], x * next, x * x, x.powi(4)])
            {
                *mean += value / SAMPLES as f64;
            }
        }
        let d = dimension as f64;
        let expected = [0.0, 0.0, 0.0, 1.0 / d, 3.0 / (d * (d + 2.0))];
        let allowed = [0.035, 0.035, 0.035, 0.012, 0.012];
        assert!(
            (0..5).all(|index| (means[index] - expected[index]).abs() < allowed[index]),
            "{dimension}: {means:?}"
        );
    }
}

#[test]
fn a_random_term_depends_only_on_the_seed_and_n() {
    for dimension in [2, 2000] {
        let read = |seed: u8| {
            errors(&format!("seed = {seed}\ne = {{ norm = 1 }}"), Shape::vector(dimension)).unwrap().e
        };
        let indices = [0, 1, 511, 512, 1 << 32, 1 << 41, 3];
        let mut running = read(1);
        let terms = indices.map(|n| term(&mut running, n, dimension));
        for (position, n) in indices.into_iter().enumerate() {
            assert_eq!(term(&mut read(1), n, dimension), terms[position]);
            assert_ne!(term(&mut read(2), n, dimension), terms[position]);
            assert!(!terms[..position].contains(&terms[position]));
        }
    }
}

#[test]
fn tail_sums_are_just_above_closed_forms() {
    let basel = std::f64::consts::PI.powi(2) / 6.0;
    for (norm, from, sum) in
        [("1/(n+1)^2", 0, basel), ("1/((n+1)(n+2))", 999, 1e-3), ("(-0.5)^n", 3, 0.25), ("n*0.9^n", 0, 90.0)]
    {
        let bound = errors(&format!("e = {{ norm = '{norm}' }}"), Shape::vector(2)).unwrap().e.tail_sum(from);
        assert!((sum..sum * 1.02).contains(&bound), "{norm}: {bound}");
    }
    let harmonic = errors("e = { norm = '1/(n+1)' }", Shape::vector(2)).unwrap();
    assert_eq!(
        (harmonic.e.tail_sum(5), harmonic.e.analysis().range_from(3).upper, harmonic.e_prime.tail_sum(0)),
        (f64::INFINITY, 0.25, 0.0)
    );
}
