//! Propositions 2.10 and 2.12 by brute force, with functionals that depend on f.
//!
//! If a property fails at no more than b indices, one of the first b + 1 windows that follow each
//! other is free of them. So `avoid(b)` is a monotone rate for every such property.

use super::*;

const AVOID: &str = "avoid(b) = (k, f) -> iter(n -> max(n, f(n) + 1), b, 0)";

type Window = fn(u64) -> u64;

const WINDOWS: [(&str, Window); 5] =
    [("n", |n| n), ("n+2", |n| n + 2), ("2*n+1", |n| 2 * n + 1), ("4", |_| 4), ("n^2", |n| n * n)];

fn value(formula: &str, f: &str) -> u64 {
    let evaluator = Evaluator::new(&Rates::default(), Some(&Place::whole("avoid", AVOID))).unwrap();
    exact(&bound(evaluator.formula(&parse(formula), 0, &parse(f))).value).parse().unwrap()
}

/// The latest least witness over all ways to make `failures` indices below 40 fail.
fn worst_witness(f: Window, failures: usize, failing: &mut Vec<u64>) -> u64 {
    if failures == 0 {
        return (0..).find(|&n| failing.iter().all(|index| !(n..=f(n)).contains(index))).unwrap();
    }
    let witnesses = (failing.last().copied().unwrap_or(0)..40).map(|index| {
        failing.push(index);
        let witness = worst_witness(f, failures - 1, failing);
        failing.pop();
        witness
    });
    witnesses.max().unwrap()
}

fn avoid(failures: u32, f: &dyn Fn(u64) -> u64) -> u64 {
    (0..failures).fold(0, |n, _| n.max(f(n) + 1))
}

/// Φ̄, copied from the statement of Proposition 2.10.
fn phi_bar(first: u32, second: u32, f: Window) -> u64 {
    let second_from = |least: u64| avoid(second, &|m| f(m.max(least)));
    let theta = avoid(first, &|m| f(m.max(second_from(m))));
    theta.max(second_from(theta))
}

#[test]
fn phi_bounds_a_common_window_of_two_properties() {
    let mut is_needed = false;
    for (text, f) in WINDOWS {
        for (first, second) in [(1, 1), (1, 2), (2, 1)] {
            let witness = worst_witness(f, first + second, &mut Vec::new());
            let rates = format!("avoid({first}), avoid({second})");
            let one_order = value(&format!("Phi_bar({rates}, k, f)"), text);
            let both = value(&format!("Phi({rates})(k, f)"), text);
            let (first, second) = (first as u32, second as u32);
            assert_eq!(one_order, phi_bar(first, second, f));
            assert_eq!(both, one_order.min(phi_bar(second, first, f)));
            assert!(witness <= both, "f = {text}: {witness} > {both}");
            is_needed |= witness > avoid(first.max(second), &f);
        }
    }
    assert!(is_needed, "the larger of the two rates would have passed as well");
}

#[test]
fn psi_bounds_a_window_of_both_parities() {
    for (text, f) in WINDOWS {
        for failures in 1..=3 {
            // Failing indices spoil at most as many pairs (2m, 2m + 1).
            let found = value(&format!("Psi(avoid({failures}))(k, f)"), text);
            assert_eq!(found, 2 * avoid(failures, &|m| f(2 * m + 1)) + 1);
            assert!(worst_witness(f, failures as usize, &mut Vec::new()) <= found);
        }
    }
}
