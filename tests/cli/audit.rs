//! `marun audit`, and the script on the step sizes that it accompanies.

use serde_json::{Value, json};

use crate::support::{Output, Sandbox, assert_contains, configs_in, project};

const WEAK: &str = "{ type = 'l1', weight = 0.01 }";
const ZERO: &str = "{ type = 'zero' }";
const ORIGIN: &str = "{ type = 'point', at = [0] }";

fn audit(sandbox: &Sandbox, config: &str, flags: &[&str], changes: &[&str]) -> Output {
    let sets = changes.iter().flat_map(|change| ["--set", change]);
    sandbox.marun(&["audit", config].iter().chain(flags).copied().chain(sets).collect::<Vec<_>>())
}

fn audit_lens(flags: &[&str], changes: &[&str]) -> Output {
    audit(&Sandbox::new(), &project("configs/lens.toml"), flags, changes)
}

fn row<'a>(report: &'a Value, name: &str) -> &'a Value {
    report["inequalities"].as_array().unwrap().iter().find(|row| row["name"] == name).expect(name)
}

#[test]
fn the_printed_forms_fail_on_the_counterexamples_and_the_corrected_ones_hold() {
    for (name, [a, b], weight, [beta, mu], left, right) in [
        ("(19)", [ZERO, WEAK], 0.5, [1, 100], 1.5, 1.08),
        ("(20)", [WEAK, ZERO], 0.5, [100, 1], 1.5, 0.58),
        ("(21)", [WEAK, WEAK], 0.5, [100, 100], 1.5, 1.41),
        ("(22)", [ORIGIN, ORIGIN], 0.01, [1, 1], 2.0, 0.28),
    ] {
        let sandbox = Sandbox::new();
        let config = format!(
            "steps = 10\nu = [0]\nx0 = [1]\nq = [0]\nA = {a}\nB = {b}\naudit.points = [[1.0]]\n\
             parameters = {{ alpha = {weight}, lambda = {weight}, beta = {beta}, mu = {mu} }}"
        );
        sandbox.write("line.toml", config);
        let report = audit(&sandbox, "line.toml", &["--json", "--as-printed"], &[]).exits(1).json();
        let instance = json!({ "m": 0, "x": [1.0], "left": left, "right": right });
        assert_contains(
            row(&report, name),
            &json!({ "worst": instance, "first_violation": instance }),
            1e-12,
            name,
        );
        let text = audit(&sandbox, "line.toml", &["--as-printed"], &[]).exits(1).stdout;
        assert!(text.contains(&format!("[1]: left {left}, right {right}\n")), "{text}");
        let report = audit(&sandbox, "line.toml", &["--json"], &[]).exits(0).json();
        assert!(row(&report, name)["checked"].as_u64().unwrap() >= 5);
    }
}

#[test]
fn the_printed_recurrence_needs_its_missing_factor() {
    // y = 9, 4, −0.95. At x = 0 the right side is 0.005·81 + 0.5·2·(−4) + 0.99·2·0.95.
    let sandbox = Sandbox::new();
    let config = format!(
        "steps = 2\nu = [-1]\nx0 = [9]\nq = [0]\nA = {ZERO}\nB = {ZERO}\nparameters = {{ alpha = 0.5, lambda = 0.99 }}"
    );
    sandbox.write("line.toml", config);
    let report = audit(&sandbox, "line.toml", &["--json", "--as-printed"], &[]).exits(1).json();
    let expected = json!({ "point": "q", "left": 0.9025, "right": -1.714 });
    assert_contains(&row(&report, "(12)")["first_violation"], &expected, 1e-12, "(12)");
    audit(&sandbox, "line.toml", &[], &[]).exits(0);
}

#[test]
fn no_shipped_config_has_a_violation() {
    for config in configs_in("configs") {
        let report = audit(&Sandbox::new(), &config, &["--json"], &["steps=60"]).exits(0).json();
        let is_analysed = ["mar", "hppa2"].contains(&report["method"].as_str().unwrap());
        let applies = is_analysed && !config.ends_with("disjoint.toml");
        for name in ["Lemma 2.24", "(12)", "(14)", "(22)", "(24)"] {
            assert_eq!(row(&report, name)["checked"] != 0, applies, "{config}: {}", row(&report, name));
        }
        let rows = report["inequalities"].as_array().unwrap();
        assert!(rows.iter().all(|row| row["skipped"] == 0), "{config}");
    }
}

#[test]
fn both_correspondences_hold_at_every_step_of_both_methods() {
    for method in ["method=mar", "method=hppa2"] {
        let changes = [method, "steps=200", "parameters.lambda=1/sqrt(n+3)", "parameters.beta=2+(-1)^n"];
        let report =
            audit(&Sandbox::new(), &project("configs/rotation.toml"), &["--json"], &changes).exits(0).json();
        for name in ["(17)", "(18)"] {
            let expected = json!({ "checked": 200, "violations": 0, "worst": { "left": 0.0 } });
            assert_contains(row(&report, name), &expected, 1e-13, name);
        }
    }
}

#[test]
fn a_point_outside_the_ball_is_named_and_not_held_against_the_paper() {
    let plain = audit_lens(&["--json"], &["steps=20"]).exits(0).json();
    let report = audit_lens(&["--json"], &["steps=20", "audit.points=[[1, 1], [1e6, 0]]"]).exits(0).json();
    assert!(report["notes"][0].as_str().unwrap().starts_with("audit.points[1] is outside B_N"));
    let more = |name| {
        row(&report, name)["checked"].as_u64().unwrap() - row(&plain, name)["checked"].as_u64().unwrap()
    };
    assert_eq!([more("(22)"), more("Lemma 2.20")], [10, 40]);
}

#[test]
fn a_run_that_cannot_go_on_keeps_what_was_checked() {
    for steps in ["steps=1000", "steps=auto"] {
        let output = audit_lens(&["--json"], &[steps, "parameters.alpha=if(n < 7, 0.5, 2)"]).exits(2);
        assert!(
            output.stderr.contains("parameters.alpha") && output.stderr.contains("n = 7"),
            "{}",
            output.stderr
        );
        let report = output.json();
        assert_contains(
            &report,
            &json!({ "steps": 14, "complete": false, "stop": { "reason": "fault" } }),
            0.0,
            "",
        );
        assert_eq!(row(&report, "Lemma 2.24")["checked"], 14);
    }
    let report = audit_lens(&["--json"], &["steps=100", "errors.e=['1/(5-n)', '0']"]).exits(2).json();
    assert_eq!([&report["steps"], &row(&report, "(38)")["checked"]], [10, 5]);
}

#[test]
fn auto_audits_as_many_steps_as_the_run_takes() {
    let changes = ["steps=auto", "metastability.k=99", "metastability.f=linear"];
    let run = Sandbox::new().run(&project("configs/lens.toml"), &changes).exits(0).json();
    let report = audit_lens(&["--json"], &changes).exits(0).json();
    assert_eq!([&report["steps"], &report["steps_checked"]], [&run["steps"]; 2]);
    assert_eq!(report["stop"]["reason"], "decided");
}

#[test]
fn the_time_limit_ends_it() {
    let text = audit_lens(&[], &["steps=1e12", "time_limit=0.2"]).exits(0).stdout;
    assert!(text.contains("Incomplete: time_limit was reached"), "{text}");
}

#[cfg(unix)]
#[test]
fn the_script_shows_the_witness_growing() {
    let mut script = std::process::Command::new(project("scripts/resets.sh"));
    let output = script.args(["1", "2", "3"]).env("MARUN", env!("CARGO_BIN_EXE_marun")).output().unwrap();
    let text = Output::from(output).exits(0).stdout;
    let numbers = |line: &str| line.split_whitespace().skip(1).map(|cell| cell.parse().unwrap()).collect();
    let rows: Vec<Vec<u64>> = text.lines().skip(1).map(numbers).collect();
    assert!(rows.len() == 3 && rows.iter().all(|row| row[..2] == [3, 1]), "{text}");
    // 510 and the lower bound are those of tests/cases/runs, which compared every pair.
    assert!(rows[0][2] < 510 && rows[1][2] == 510 && rows[2][2] > 2046, "{text}");
}
