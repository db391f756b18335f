#!/usr/bin/env python3
"""Times sweeps: 1,000 small jobs beside a process for each, and long jobs on one core and on two.

cargo build --release && scripts/sweep/benchmark.py target/release/marun
"""

import argparse
import filecmp
import subprocess
import tempfile
import time
from pathlib import Path

CONFIGS = Path(__file__).resolve().parents[2] / "configs"
# Every job has its own pair of anchor and weights, so few can share their bounds.
SMALL = [
    str(CONFIGS / "lens.toml"),
    "--set=steps=1000",
    "--vary=u.1=3..42",
    "--vary=parameters.alpha=" + ",".join(f"1/(n+{shift})" for shift in range(2, 27)),
]
SHARING = [str(CONFIGS / "lens.toml"), "--set=steps=1000", "--vary=A.radius=2..1001"]
LONG = [str(CONFIGS / "lens.toml"), "--set=steps=5e7", "--vary=u.1=3..6"]


def seconds(*commands: list[str]) -> float:
    started = time.perf_counter()
    for command in commands:
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def require_same(first: Path, second: Path) -> None:
    if not filecmp.cmp(first / "summary.csv", second / "summary.csv", shallow=False):
        raise SystemExit(f"the summaries of {first.name} and {second.name} differ")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("marun", help="a release build")
    marun: str = parser.parse_args().marun
    with tempfile.TemporaryDirectory() as name:
        whole, apart, one, two = (
            Path(name) / part for part in ("whole", "apart", "one", "two")
        )

        def sweep(arguments: list[str], out: Path, *flags: str) -> list[str]:
            return [marun, "sweep", *arguments, "--quiet", f"--out={out}", *flags]

        first = seconds(sweep(SMALL, whole, "--jobs=2"))
        print(f"1,000 small jobs, two cores          {first:6.2f} s")
        print(
            f"  again, all finished                {seconds(sweep(SMALL, whole, '--jobs=2')):6.2f} s"
        )
        print(
            f"  marun collect                      {seconds([marun, 'collect', str(whole)]):6.2f} s"
        )
        jobs = [sweep(SMALL, apart, f"--job={job}") for job in range(1000)]
        looped = seconds(*jobs, [marun, "collect", str(apart)])
        require_same(whole, apart)
        print(
            f"  a process for each, one at a time  {looped:6.2f} s, {looped / first:.1f} times as long"
        )
        shared = seconds(sweep(SHARING, Path(name) / "sharing", "--jobs=2"))
        print(f"  with the same bounds in every job  {shared:6.2f} s")
        size = (whole / "summary.html").stat().st_size
        print(f"  summary.html, with 4,000 rows      {size / 1000:6.0f} kB")

        slow, fast = (
            seconds(sweep(LONG, one, "--jobs=1")),
            seconds(sweep(LONG, two, "--jobs=2")),
        )
        require_same(one, two)
        print(f"4 jobs of 5e7 steps, one core        {slow:6.2f} s")
        print(
            f"  two cores                          {fast:6.2f} s, {slow / fast:.2f} times as fast"
        )


if __name__ == "__main__":
    main()
