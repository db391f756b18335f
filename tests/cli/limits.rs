//! Input past a limit is refused in a few lines, within a cap on memory and processor time.

use crate::support::{Output, Sandbox};

const SETS: &str = "A = { type = 'ball', radius = 1 }\nB = { type = 'box', lower = 0 }\n";

#[track_caller]
fn assert_refused(sandbox: &Sandbox, arguments: &[&str], words: &str) {
    let output = sandbox.after_shell("ulimit -v 500000; ulimit -t 60", arguments).output().unwrap();
    let message = Output::from(output).exits(2).stderr;
    assert!(message.len() < 2000, "{} bytes for {words}", message.len());
    assert!(message.contains(words) && message.contains("help: "), "no {words:?} in\n{message}");
}

#[track_caller]
fn assert_config_refused(sandbox: &Sandbox, config: &str, words: &str) {
    sandbox.write("config.toml", config);
    assert_refused(sandbox, &["run", "config.toml"], words);
}

#[test]
fn sizes_and_counts() {
    let sandbox = Sandbox::new();
    let ks = |count| format!("u = [1]\nmetastability.k = {:?}", (0..count).collect::<Vec<u32>>());
    for (start, words) in [
        ("u = 1\nshape = [25000001]".to_owned(), "the limit is 25000000 entries"),
        ("u = 1\nshape = [4294967296, 4294967296]".to_owned(), "the limit is 25000000 entries"),
        ("u = [1]\nsteps = 1000000000000001".to_owned(), "from 1 to 1e15"),
        ("u = [1]\nsteps = 1e16".to_owned(), "from 1 to 1e15"),
        (ks(10_001), "at most 10000 pairs"),
        (format!("{}\nclaims = [{}]", ks(1000), "{ formula = 'k' },".repeat(101)), "at most 100000"),
        (format!("u = 1\nshape = [100000]\naudit.points = [{}]", "1,".repeat(251)), "at most 250"),
        (format!("u = 1\nshape = [10001]\nerrors.e = [{}]", "1,".repeat(10_001)), "the limit is 10000"),
    ] {
        assert_config_refused(&sandbox, &format!("{start}\n{SETS}"), words);
    }
    let product = format!("u = 1\nshape = [1000000]\noperators = [{}]", "{ type = 'zero' },".repeat(26));
    assert_config_refused(&sandbox, &product, "the product space is too large");
    sandbox.write("config.toml", format!("u = [1]\n{SETS}"));
    for range in ["steps=1..1000000000000", "steps=1..101"] {
        let arguments = ["sweep", "config.toml", "--vary", range, "--vary", "u.0=1..1000"];
        assert_refused(&sandbox, &arguments, "more than 100000 jobs");
    }
}

#[test]
fn nesting_and_length() {
    let sandbox = Sandbox::new();
    let nested =
        |open: &str, core: &str, close: &str, depth| open.repeat(depth) + core + &close.repeat(depth);
    let long = "x".repeat(100_000);
    for (line, words) in [
        (format!("x0 = {}", nested("[", "1", "]", 100_000)), "at most 80 deep"),
        (format!("{}a = 1", "a.".repeat(100_000)), "at most 80 deep"),
        (format!("parameters.beta = '{}'", nested("(", "1", ")", 5000)), "at most 200 levels"),
        (format!("parameters.beta = '{}1'", "1+".repeat(10_000)), "at most 20000"),
        (format!("{long} = 1"), "xx` in the config"),
        (format!("method = '{long}'"), "use one of"),
        (format!("x0 = {{ file = '{long}' }}"), "cannot read"),
    ] {
        assert_config_refused(&sandbox, &format!("u = [1]\n{line}\n{SETS}"), words);
    }
    let rules = nested("{ type = 'inverse', of = ", "{ type = 'zero' }", "}", 40);
    assert_config_refused(&sandbox, &format!("u = [1]\nB.type = 'zero'\nA = {rules}"), "more than 32 deep");
    let key = format!("{}a=1", "a.".repeat(64));
    assert_refused(&sandbox, &["check", "config.toml", "--set", &key], "not a config key");
}

#[test]
fn files_that_are_too_large_or_never_end() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("large")).unwrap().set_len((1 << 30) + 1).unwrap();
    assert!(std::process::Command::new("mkfifo").arg(sandbox.path("pipe")).status().unwrap().success());
    for config in ["large", "/dev/zero"] {
        assert_refused(&sandbox, &["run", config], "the limit of 32 MiB");
    }
    for (line, words) in [
        ("x0 = { file = 'large' }", "the limit of 1024 MiB"),
        ("x0 = { file = 'pipe' }", "not an ordinary file"),
        ("definitions = 'pipe'", "not an ordinary file"),
    ] {
        assert_config_refused(&sandbox, &format!("u = [1]\n{line}\n{SETS}"), words);
    }
}

/// Other systems do not enforce `ulimit -v`.
#[cfg(target_os = "linux")]
#[test]
fn a_problem_within_the_limits_that_memory_cannot_hold() {
    assert_config_refused(&Sandbox::new(), &format!("u = 1\nshape = [25000000]\n{SETS}"), "out of memory");
}
