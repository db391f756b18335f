//! `marun bound`

use serde_json::Value;

use crate::support::{Output, Sandbox, project, read_json};

fn bound(arguments: &[&str], changes: &[&str]) -> Output {
    let sets = changes.iter().flat_map(|change| ["--set", change]);
    Sandbox::new().marun(&["bound"].iter().chain(arguments).copied().chain(sets).collect::<Vec<_>>())
}

fn value(k: &str, name: &str, changes: &[&str]) -> Value {
    bound(&["--k", k, "--f", "linear", "--name", name, "--json"], changes).exits(0).json()["value"].take()
}

const HARMONIC: &[&str] = &["rates.alpha=k", "rates.lambda=k", "rates.divergence=4^k"];
const ROOT: &[&str] = &[
    "parameters.alpha=1/sqrt(n+2)",
    "parameters.lambda=1/sqrt(n+2)",
    "rates.alpha=(k+1)^2",
    "rates.lambda=(k+1)^2",
    "rates.divergence=(k+2)^2",
    "rates.e=k",
    "rates.e_prime=k",
    "rates.M=4",
];

#[test]
fn named_bounds_agree_with_values_worked_out_elsewhere() {
    for case in read_json(project("tests/cases/bounds.json")).as_array().unwrap() {
        let k = case["k"].to_string();
        for name in ["nu", "eta_step", "eta"] {
            assert_eq!(value(&k, name, HARMONIC)["exact"], case[name], "{name}");
        }
        assert_eq!(value(&k, "rho", ROOT)["exact"], case["rho"]);
        let tower = value(&k, "mu_suzuki", HARMONIC);
        for end in ["lower", "upper"] {
            let height: u64 = tower[end]["counts"][0].as_str().unwrap().parse().unwrap();
            assert!(height.abs_diff(case["suzuki_count"].as_u64().unwrap() + 2) <= 3);
        }
    }
}

#[test]
fn the_default_answer_shows_both_theorems_the_assumptions_and_the_notation() {
    let text = bound(&["--k", "3", "--f", "linear"], &[]).exits(0).stdout;
    for part in ["mu_suzuki", "mu_mainge", "N = 1", "α = 1/(n+2)", "is a tower of"] {
        assert!(text.contains(part), "{part} is not in\n{text}");
    }
}

#[test]
fn k_may_be_written_as_people_write_it() {
    for k in ["1000000", "1e6", "10^6"] {
        assert_eq!(
            bound(&["--k", k, "--formula", "k + 1", "--json"], &[]).exits(0).json()["value"]["exact"],
            "1000001"
        );
    }
}

#[test]
fn a_long_iteration_is_enclosed_within_a_factor_of_ten() {
    let formula = "iter(n -> f(n)+1, (k+1)^2, 0)";
    let value = &bound(&["--k", "9999", "--f", "linear", "--formula", formula, "--json"], &[])
        .exits(0)
        .json()["value"];
    let logarithm = 3f64.log10() + 1e8 * 2f64.log10();
    let [lower, upper] = ["lower", "upper"].map(|end| value[end]["top"].as_f64().unwrap());
    assert_eq!([&value["lower"]["counts"][0], &value["upper"]["counts"][0]], ["1", "1"]);
    assert!(lower <= logarithm + 1e-8 && logarithm - 1e-8 <= upper && upper - lower < 1.0);
}

#[test]
fn a_file_of_definitions_may_call_the_papers() {
    let sandbox = Sandbox::new();
    sandbox.write("own.bounds", "twice(x) = 2*x\nmine(k, f) = twice(nu(k)) + f(N)\n");
    let arguments = [
        "bound",
        "--k",
        "0",
        "--definitions",
        "own.bounds",
        "--name",
        "mine",
        "--json",
        "--set",
        "rates.alpha=k",
    ];
    assert_eq!(sandbox.marun(&arguments).exits(0).json()["value"]["exact"], (2 * 37 + 4).to_string());
}

#[test]
fn a_config_gives_its_radius_and_a_failed_hypothesis_is_named() {
    let config = project("configs/lens.toml");
    let answer = bound(&["--config", &config, "--formula", "N + k", "--json"], &[]).exits(0).json();
    assert_eq!(answer["value"]["exact"], "9");
    let refusal = bound(&["--k", "3"], &["parameters.alpha=0.5"]).exits(2);
    assert!(refusal.stderr.contains("Q1"));
}

#[test]
fn latex_says_where_a_bound_is_not_the_papers_as_printed() {
    let latex = |name| bound(&["--k", "0", "--name", name, "--latex"], &[]).exits(0).stdout;
    let (suzuki, mainge, nu) = (latex("mu_suzuki"), latex("mu_mainge"), latex("nu"));
    assert!(suzuki.contains("$\\chi$ of Lemma 2.19 is marun's") && !suzuki.contains("corrected"));
    assert!(mainge.contains("Theorem 4.3 is corrected") && !mainge.contains("chi"));
    assert!(!nu.contains("marun") && nu.contains("\\nu(k) = 36"), "{nu}");
    assert!([suzuki, mainge, nu, latex("mu_hppa2_mainge")].iter().all(|text| text.is_ascii()));
}
