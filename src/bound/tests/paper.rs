//! The paper's bounds against values that were worked out independently.

use super::*;

fn cases() -> Vec<serde_json::Value> {
    serde_json::from_str(include_str!("../../../tests/cases/bounds.json")).unwrap()
}

fn distance(a: &UBig, b: &UBig) -> UBig {
    a.max(b) - a.min(b)
}

/// Both ends have `rank` counts, and a last one within `slack` of `count`.
fn assert_size(value: &Enclosure, rank: usize, count: u64, slack: u8) {
    for (_, counts) in ends(value) {
        assert_eq!(counts.len(), rank, "{}", value.text());
        assert!(distance(&counts[rank - 1], &count.into()) <= slack.into(), "{counts:?} against {count}");
    }
}

#[test]
fn exact_rates_match_the_cases() {
    for case in cases() {
        let k = case["k"].as_u64().unwrap();
        for name in ["nu", "eta_step", "eta"] {
            assert_eq!(exact(&named(&harmonic(), name, k, LINEAR)), case[name], "{name}");
        }
        assert_eq!(exact(&named(&square_root(), "rho", k, LINEAR)), case["rho"]);
    }
}

#[test]
fn towers_match_the_cases() {
    for case in cases() {
        let [k, suzuki, mainge] =
            ["k", "suzuki_count", "mainge_count"].map(|key| case[key].as_u64().unwrap());
        assert_size(&named(&harmonic(), "mu_suzuki", k, LINEAR), 1, suzuki + 2, 3);
        assert_size(&named(&harmonic(), "mu_mainge", k, LINEAR), 2, mainge + 1, 3);
        assert_size(&named(&square_root(), "mu_mainge", k, LINEAR), 1, 2 * mainge + 3, 4);
        let expected = case["suzuki_log_log"].as_f64().unwrap();
        for (top, counts) in ends(&named(&square_root(), "mu_suzuki", k, LINEAR)) {
            assert_eq!(counts, [UBig::from(2u8)]);
            assert!((top / expected - 1.0).abs() < 1e-7, "{top} against {expected}");
        }
    }
}
