//! `marun sweep` and `marun collect`.

use std::collections::HashMap;
use std::fs;
use std::process::Command;

use crate::support::{Background, Output, Sandbox, project, read_json};

/// Short runs of two discs, with the anchor in a data file.
fn lens() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("u.csv", "0\n3\n");
    sandbox.write(
        "lens.toml",
        "steps = 60\nu = { file = 'u.csv' }\nq = [0, 0]\nmetastability = { k = 3 }\n\
         A = { type = 'ball', center = [-1, 0], radius = 2 }\nB = { type = 'ball', center = [1, 0], radius = 2 }\n",
    );
    sandbox
}

fn words<'a>(out: &'a str, flags: &[&'a str]) -> Vec<&'a str> {
    [&["sweep", "lens.toml", "--out", out], flags].concat()
}

fn sweep(sandbox: &Sandbox, flags: &[&str]) -> Output {
    sandbox.marun(&words("out", flags))
}

fn column(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let mut table = csv::Reader::from_path(sandbox.path("out/summary.csv")).unwrap();
    table.deserialize().map(|row: csv::Result<HashMap<String, String>>| row.unwrap()[name].clone()).collect()
}

/// Runs the sweep, and gives the jobs that were not skipped.
fn jobs_run(sandbox: &Sandbox, flags: &[&str]) -> Vec<usize> {
    for job in fs::read_dir(sandbox.path("out/jobs")).into_iter().flatten() {
        let _ = fs::remove_file(job.unwrap().path().join("run.json"));
    }
    sweep(sandbox, flags).exits(0);
    (0..10).filter(|job| sandbox.path(&format!("out/jobs/{job}/run.json")).exists()).collect()
}

const GRID: [&str; 3] = [
    "--vary=parameters.alpha=[1/(n+2), 1/sqrt(n+2)]",
    "--vary=errors.seed=1..2",
    "--set=errors.e={ norm = '0.5^n', direction = 'random' }",
];

#[test]
fn the_results_are_the_same_however_the_jobs_are_run() {
    let sandbox = lens();
    sweep(&sandbox, &GRID).exits(0);
    assert_eq!(column(&sandbox, "errors.seed"), ["1", "1", "2", "2", "1", "1", "2", "2"]);
    assert_eq!(column(&sandbox, "sequence"), ["y", "x"].repeat(4));

    for job in ["2", "0", "3", "1"] {
        sandbox.marun(&words("apart", &[&GRID[..], &["--job", job]].concat())).exits(0);
    }
    let together = [0, 1, 2].map(|_| Background::start(sandbox.command(&words("together", &GRID))));
    let skipped = |output: Output| {
        output.stderr.split_once("skipped: ").map_or(0, |(_, rest)| rest[..1].parse().unwrap())
    };
    assert_eq!(
        together.map(|process| skipped(process.wait().exits(0))).iter().sum::<usize>(),
        8,
        "each job runs once"
    );
    sandbox.assert_same_results("out", "together");

    let mut looped = Command::new(project("scripts/sweep/loop.sh"));
    looped.args(["by loop", "lens.toml"]).args(GRID).env("MARUN", env!("CARGO_BIN_EXE_marun"));
    Output::from(looped.current_dir(sandbox.path("")).output().unwrap()).exits(0);
    sandbox.assert_same_results("out", "by loop");

    let alone = [
        "run",
        "lens.toml",
        "--out=alone",
        GRID[2],
        "--set=parameters.alpha=1/sqrt(n+2)",
        "--set=errors.seed=2",
    ];
    sandbox.marun(&alone).exits(0);
    assert_eq!(sandbox.read("alone/report.json"), sandbox.read("out/jobs/3/report.json"));

    fs::rename(sandbox.path("apart"), sandbox.path("moved")).unwrap();
    ["lens.toml", "u.csv"].into_iter().for_each(|name| fs::remove_file(sandbox.path(name)).unwrap());
    sandbox.marun(&["collect", "moved"]).exits(0);
    sandbox.assert_same_results("out", "moved");
    let command = read_json(sandbox.path("out/sweep.json"))["command"].take();
    assert!(
        command.as_str().unwrap().contains("sweep lens.toml --out out '--vary=parameters.alpha=[1/(n+2), ")
    );
}

#[test]
fn jobs_share_a_bound_only_if_it_is_the_same() {
    let sandbox = lens();
    let flags = [
        "--jobs=1",
        "--vary=rates.N=6,7",
        "--vary=metastability.window=to,length",
        "--vary=metastability.k=0,1",
    ];
    sweep(&sandbox, &flags).exits(0);
    for job in 1..8 {
        sandbox.marun(&words("apart", &[&flags[..], &[&format!("--job={job}")]].concat())).exits(0);
        sandbox.assert_same_results(&format!("out/jobs/{job}"), &format!("apart/jobs/{job}"));
    }
}

#[test]
fn a_rerun_does_only_what_changed() {
    let sandbox = lens();
    let flags = ["--vary=A.radius=2,3,4"];
    assert_eq!(jobs_run(&sandbox, &flags), [0, 1, 2]);
    assert_eq!(jobs_run(&sandbox, &[flags[0], "--set=memory_mib=9", "--set=parameters.beta=1"]), [0; 0]);
    assert_eq!(jobs_run(&sandbox, &["--vary=A.radius=2,3.5,4"]), [1]);
    // Finished jobs follow their values to new numbers.
    assert_eq!(jobs_run(&sandbox, &["--vary=A.radius=1.5,4,2,3.5"]), [0]);
    sandbox.marun(&words("fresh", &["--vary=A.radius=1.5,4,2,3.5"])).exits(0);
    sandbox.assert_same_results("out", "fresh");

    assert_eq!(jobs_run(&sandbox, &flags), [1]);
    assert_eq!(column(&sandbox, "A.radius"), ["2", "3", "4"]);
    sandbox.write("u.csv", "0\n4\n");
    assert_eq!(jobs_run(&sandbox, &flags), [0, 1, 2]);
}

#[test]
fn stale_and_half_written_jobs_never_enter_a_summary() {
    let sandbox = lens();
    let flags = ["--vary=A.radius=2..5"];
    let states = || {
        sandbox.marun(&["collect", "out", "--strict"]).exits(3);
        assert_eq!(column(&sandbox, "n").iter().filter(|n| !n.is_empty()).count(), 1);
        column(&sandbox, "state")
    };
    sweep(&sandbox, &flags).exits(0);
    sandbox.write("out/jobs/0/report.json", &sandbox.read("out/jobs/0/report.json")[..500]);
    fs::remove_file(sandbox.path("out/jobs/1/job.json")).unwrap();
    fs::remove_file(sandbox.path("out/jobs/3/solution.csv")).unwrap();
    assert_eq!(states(), ["missing", "missing", "finished", "missing"]);
    assert_eq!(jobs_run(&sandbox, &flags), [0, 1, 3]);

    sandbox.write("u.csv", "0\n4\n");
    sweep(&sandbox, &[flags[0], "--job=1"]).exits(0);
    assert_eq!(states(), ["missing", "finished", "missing", "missing"]);
    sweep(&sandbox, &[flags[0], "--job=0", "--set=steps=70"]).exits(0);
    assert_eq!(states(), ["finished", "missing", "missing", "missing"]);
}

#[test]
fn a_failed_job_is_named_and_stops_the_rest_only_with_fail_fast() {
    let sandbox = lens();
    let flags = ["--vary=parameters.alpha=[0.5, n/10, 0.25]", "--jobs=1"];
    let remarks = sweep(&sandbox, &[flags[0], flags[1], "--fail-fast"]).exits(1).stderr;
    assert!(
        remarks.contains("job 1 (parameters.alpha = n/10) failed") && remarks.contains("n = 11"),
        "{remarks}"
    );
    assert_eq!(column(&sandbox, "state"), ["finished", "failed", "missing"]);
    sweep(&sandbox, &flags).exits(1);
    assert_eq!(column(&sandbox, "state"), ["finished", "failed", "finished"]);
    assert!(column(&sandbox, "message")[1].contains("must lie in [0, 1]"));
    sweep(&sandbox, &[flags[0], "--job=1"]).exits(1);
    assert_eq!(sandbox.marun(&["collect", "out", "--json"]).exits(1).json()["tally"]["failed"], 1);

    fs::remove_dir_all(sandbox.path("out/jobs/0")).unwrap();
    sandbox.write("out/jobs/0", "in the way");
    assert!(sweep(&sandbox, &["--vary=steps=10,20"]).exits(1).stderr.contains("job 0 (steps = 10) failed"));
    assert_eq!(column(&sandbox, "state"), ["missing", "finished"]);
}

#[test]
fn a_refutation_is_reported_also_when_its_job_is_skipped() {
    let sandbox = lens();
    for _ in 0..2 {
        let output =
            sweep(&sandbox, &["--set=claims=[{ formula = '1' }]", "--vary=claims.0.formula=[50, 0]"])
                .exits(1);
        assert!(output.stderr.contains("refuted: job 1 (claims.0.formula = 0)"), "{}", output.stderr);
        assert_eq!(column(&sandbox, "refutes"), ["false", "true"]);
    }
    sweep(&sandbox, &["--vary=method=mar,dykstra", "--strict"]).exits(3);
    sweep(&sandbox, &["--vary=method=mar,hppa2", "--strict"]).exits(0);
}

#[test]
fn bad_input_is_refused_before_any_job_starts() {
    let sandbox = lens();
    for (flags, message) in [
        (&["--vary=A.radius=[2, -1, -2]"][..], "job 1 (A.radius = -1): `A.radius` must be"),
        (&["--vary=A.radius=[2, -1]", "--list"], "--vary:1:14"),
        (&["--vary=A.radius=2,0.5"], "job 1 (A.radius = 0.5): `q` is not a zero"),
        (&["--vary=A.raduis=1,2"], "did you mean `radius`"),
        (&["--vary=u.file=u.csv,v.csv"], "job 1 (u.file = v.csv)"),
        (&[], "nothing is varied"),
        (&["--vary=steps"], "KEY=VALUE"),
        (&["--vary=steps=1..100001"], "more than 100000 jobs"),
        (&["--vary=steps=1,2", "--vary=steps=3,4"], "varied twice"),
        (&["--vary=steps=1,2", "--set=steps=3"], "--vary 'steps=[3]'"),
        (&["--vary=steps=1,2", "--job=2"], "from 0 to 1"),
        (&["--vary=steps=1,2", "--jobs=0"], "--jobs"),
        (&["--vary=sweep.grid=1,2"], "its own table"),
        (&["--set=sweep.steps=[1, 2]"], "[sweep.grid]"),
        (&["--set=sweep.zip={ steps = [1, 2], A.radius = [2] }"], "equally many"),
    ] {
        let remarks = sweep(&sandbox, flags).exits(2).stderr;
        assert!(remarks.contains(message), "{flags:?}: {remarks}");
    }
    assert!(!sandbox.path("out").exists());
    assert!(sandbox.marun(&["collect", "out"]).exits(2).stderr.contains("not the folder of a sweep"));
}

#[test]
fn jobs_are_listed_and_counted_and_one_job_checks_only_itself() {
    let sandbox = lens();
    let flags = [
        "--set=sweep.zip={ steps = [10, 20], 'metastability.k' = [[0, 1], 2] }",
        "--vary=A=[{ type = 'l1' }]",
    ];
    assert_eq!(
        sweep(&sandbox, &[flags[0], flags[1], "--list"]).exits(0).stdout,
        "0\tsteps = 10, metastability.k = [0, 1], A = { type = \"l1\" }\n1\tsteps = 20, metastability.k = 2, A = { type = \"l1\" }\n"
    );
    assert_eq!(
        sweep(&sandbox, &[flags[0], "--list", "--json"]).exits(0).json()["jobs"][1]["values"]["steps"],
        20
    );
    let large = ["--vary=steps=0..999", "--vary=A.radius=2..101"];
    assert_eq!(sweep(&sandbox, &[large[0], large[1], "--count"]).exits(0).stdout, "100000\n");
    assert!(!sandbox.path("out").exists());
    // The first hundred jobs have no steps, which is bad input.
    let rows = sweep(&sandbox, &[large[0], large[1], "--job=4207", "--json"]).exits(0).json()["rows"].take();
    assert_eq!([&rows[0]["last_index"], &rows[0]["A.radius"]], [42, 9]);
}

#[test]
fn a_run_and_a_sweep_leave_each_others_results_alone() {
    let sandbox = lens();
    let run = |out: &str| sandbox.marun(&["run", "lens.toml", "--out", out]);
    run("out").exits(0);
    let of_run = sandbox.results("out");
    sweep(&sandbox, &["--vary=steps=10,20"]).exits(0);
    let of_both = sandbox.results("out");
    assert!(of_run.iter().all(|(path, bytes)| of_both[path] == *bytes));
    run("out").exits(0);
    assert!(run("out/jobs/1").exits(2).stderr.contains("job of a sweep"));
    assert!(sandbox.results("out") == of_both);

    run("mine/jobs/0").exits(0);
    assert!(sandbox.marun(&words("mine", &["--vary=steps=10,20"])).exits(2).stderr.contains("not a sweep's"));
}

#[test]
fn names_stay_text_and_cannot_lead_outside_the_folder() {
    let sandbox = lens();
    sweep(&sandbox, &["--vary=name=['<b>x</b>', '=1+1', '../../up', '\\input{x}']"]).exits(0);
    assert_eq!(column(&sandbox, "name"), ["<b>x</b>", "'=1+1", "../../up", "\\input{x}"]);
    for file in ["summary.html", "summary_plots/residual.svg"] {
        let text = sandbox.read(&format!("out/{file}"));
        assert!(text.contains("&lt;b&gt;x&lt;/b&gt;") && !text.contains("<b>"), "{file}");
    }
    assert!(sandbox.read("out/summary.tex").contains("\\textbackslash{}input\\{x\\}"));
    sandbox.marun(&["sweep", "lens.toml", "--set=name=../up", "--vary=steps=[10]"]).exits(0);
    assert!(sandbox.path("results/_._up/summary.csv").exists() && !sandbox.path("up").exists());
}

#[test]
fn the_shipped_sweep_shows_alternating_projections_ending_at_the_wrong_point() {
    let output = Sandbox::new().marun(&["sweep", &project("configs/methods.toml"), "--json"]).exits(0);
    let rows = output.json()["rows"].take();
    assert_eq!(rows.as_array().unwrap().len(), 8);
    for row in rows.as_array().unwrap() {
        let error = row["distance_to_solution"].as_f64().unwrap();
        match row["method"].as_str().unwrap() {
            // u = (2, 3) goes to (2, 3)/√13 on the disc, and from there down to the line.
            "alternating" => {
                assert!((error - (0.8 - 2.0 / 13_f64.sqrt())).abs() < 1e-12 && row["residual_a"] == 0.0)
            }
            "douglas_rachford" | "hppa" => assert!(error > 0.2),
            _ => assert!(error < 1e-3, "{row}"),
        }
    }
}

#[test]
fn a_folder_of_format_1_opens_and_a_later_one_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/format1/sweep", "out");
    sandbox.marun(&["collect", "out", "--strict"]).exits(0);
    assert_eq!([column(&sandbox, "metastability.k"), column(&sandbox, "n")], [["3"], ["3"]]);
    let manifest = sandbox.read("out/sweep.json");
    for (old, new, reason) in
        [("\"format\": 1", "\"format\": 2", "format 2"), ("\"stride\": 1", "\"stride\": 0", "damaged")]
    {
        sandbox.write("out/sweep.json", manifest.replacen(old, new, 1));
        assert!(sandbox.marun(&["collect", "out"]).exits(2).stderr.contains(reason));
    }
}
