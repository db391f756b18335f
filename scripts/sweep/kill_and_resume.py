#!/usr/bin/env python3
"""Kills runs and sweeps at random moments, resumes them, and compares every result with one left alone.

cargo build --release && scripts/sweep/kill_and_resume.py target/release/marun
"""

import argparse
import random
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

CONFIGS = Path(__file__).resolve().parents[2] / "configs"
# These hold times, commands or work in progress.
NOT_RESULTS = {"run.json", "sweep.json", "checkpoint.bin"}
MAX_KILLS = 6
# A command, its config and flags, and the flag of an earlier, shorter run that it is to go on from.
CASES = [
    ("run lens.toml --set=steps=4e6", "--set=steps=1234567"),
    (
        "run lens.toml --set=steps=auto --set=metastability.k=[99,999999] --set=metastability.f=linear",
        "",
    ),
    ("run lens.toml --set=steps=auto --set=tolerance=2e-3", "--set=tolerance=1e-2"),
    ("run errors.toml --set=steps=1000001 --set=memory_mib=1", "--set=steps=77777"),
    (
        "run narrow_lines.toml --set=steps=2e6 --set=method=douglas_rachford",
        "--set=steps=999",
    ),
    ("run correlation.toml --set=steps=60000", "--set=steps=5001"),
    ("run three_sets.toml --set=steps=500000 --set=method=dykstra", "--set=steps=3"),
    ("sweep methods.toml --set=steps=300000", "--set=steps=200001"),
    ("sweep errors.toml --set=steps=300 --vary=errors.seed=1..30", ""),
]


def results(folder: Path) -> dict[Path, bytes]:
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {
        path: (folder / path).read_bytes()
        for path in paths
        if path.name not in NOT_RESULTS
    }


def attempt(
    command: Sequence[str], patience: float | None, chance: random.Random
) -> bool:
    """Runs the command, sends it a signal after `patience` seconds, and says whether it had ended by then."""
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        allowed = {0}
        try:
            _, remarks = process.communicate(timeout=patience)
        except subprocess.TimeoutExpired:
            sent = chance.choice(
                [signal.SIGKILL, signal.SIGKILL, signal.SIGTERM, signal.SIGINT]
            )
            process.send_signal(sent)
            _, remarks = process.communicate()
            allowed = {0, 130, -sent}
    if process.returncode not in allowed:
        raise SystemExit(
            f"exit {process.returncode} from {' '.join(command)}\n{remarks}"
        )
    return len(allowed) == 1


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("marun", help="a release build")
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    chance = random.Random(options.seed)
    for case, shorter in CASES:
        verb, config, *flags = case.split()
        plain = [options.marun, verb, str(CONFIGS / config), "--quiet", *flags]
        resuming = [
            *plain,
            "--set=checkpoint_seconds=0.01",
            *(["--resume"] if verb == "run" else []),
        ]
        with tempfile.TemporaryDirectory() as name:
            started = time.perf_counter()
            attempt([*plain, f"--out={name}/alone"], None, chance)
            duration, expected, kills = (
                time.perf_counter() - started,
                results(Path(name, "alone")),
                0,
            )
            for trial in range(options.rounds):
                folder = Path(name, str(trial))
                command = [*resuming, f"--out={folder}"]
                if shorter and trial % 2:
                    attempt([*command, shorter], None, chance)
                for _ in range(MAX_KILLS):
                    if attempt(command, chance.uniform(0, 0.7 * duration), chance):
                        break
                    kills += 1
                attempt(command, None, chance)
                found = results(folder)
                if found != expected:
                    wrong = sorted(
                        str(path)
                        for path in found | expected
                        if found.get(path) != expected.get(path)
                    )
                    raise SystemExit(f"{case}: these differ: {', '.join(wrong)}")
        print(
            f"the same {len(expected)} files after {kills} signals: {case}", flush=True
        )


if __name__ == "__main__":
    main()
