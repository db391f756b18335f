"""Times whole runs of marun beside bare loops in C, NumPy and PyProximal.

Every ratio compares programs that ran one after the other on this machine, and that
reached the same point. Exits with 1 if answers differ or a target is missed.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import problems
from loops import Array
from problems import Problem

HERE = Path(__file__).resolve().parent
USUAL_F = ("linear", "quadratic")
# The largest difference between two answers, as a part of their largest entry.
AGREEMENT = 1e-9


@dataclass(frozen=True)
class Timing:
    seconds: float
    steps: int
    last: Array
    peak_mib: float = 0.0

    @property
    def per_step(self) -> float:
        return self.seconds / self.steps

    def __str__(self) -> str:
        memory = f", {self.peak_mib:.0f} MiB" if self.peak_mib else ""
        rate = f"{1e9 * self.per_step:,.1f} ns a step"
        return f"{self.steps:.0e} steps in {self.seconds:.2f} s, {rate}{memory}"


@dataclass
class Bench:
    binary: Path
    work: Path
    repeats: int
    matrix: Path | None
    failures: int = 0

    def fastest(self, run: Callable[[], Timing]) -> Timing:
        return min((run() for _ in range(self.repeats)), key=lambda t: t.seconds)

    def marun(
        self,
        problem: Problem,
        steps: int,
        k: Sequence[int],
        f: Sequence[str] = USUAL_F,
        threads: int | None = None,
    ) -> Timing:
        out = problem.folder / "out"
        settings = {"steps": steps, "metastability.k": k, "metastability.f": f}
        settings |= {"threads": threads} if threads else {}
        command = [self.binary, "run", problem.folder / "config.toml", "--out", out]
        command += [f"--set={key}={json.dumps(x)}" for key, x in settings.items()]

        def run() -> Timing:
            start = time.perf_counter()
            peak_mib = run_quietly([*map(str, command), "--quiet"])
            seconds = time.perf_counter() - start
            last = np.loadtxt(out / "solution.csv", delimiter=",")
            return Timing(seconds, steps, last, peak_mib)

        return self.fastest(run)

    def c_loop(self, steps: int) -> Timing:
        program, compiler = self.work / "loop", os.environ.get("CC", "cc")
        flags = ["-O3", "-march=native", "-o", str(program), "-lm"]
        subprocess.run([compiler, HERE / "loop.c", *flags], check=True)

        def run() -> Timing:
            output = subprocess.check_output([program, str(steps)], text=True)
            *last, seconds = map(float, output.split())
            return Timing(seconds, steps, np.array(last))

        return self.fastest(run)

    def python_loop(self, library: str, problem: Problem, steps: int) -> Timing:
        # OpenBLAS gets one thread, and picks its own kernels for this processor.
        settings = {n: x for n, x in os.environ.items() if "OPENBLAS" not in n}
        settings |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        arguments = [HERE / "loops.py", library, problem.kind, steps, problem.folder]

        def run() -> Timing:
            command = [sys.executable, *map(str, arguments)]
            seconds = float(subprocess.check_output(command, env=settings))
            return Timing(seconds, steps, np.load(problem.folder / "last.npy"))

        return self.fastest(run)

    def target(self, words: str, is_met: bool) -> None:
        print(f"  {'met' if is_met else 'MISSED':<11} {words}", flush=True)
        self.failures += not is_met

    def growth(self, name: str, small: Timing, large: Timing) -> None:
        ratio = large.seconds / small.seconds
        times = f"{small.seconds:.2f} s to {large.seconds:.2f} s"
        self.target(f"{name}: {times}, {ratio:.1f} times", ratio <= 12)

    def compare(self, name: str, other: Timing, ours: Timing, check: Timing) -> float:
        """How many times faster `ours` is. `check` is marun's run of as many steps."""
        difference = np.abs(other.last.ravel() - check.last.ravel()).max()
        speed = other.per_step / ours.per_step
        print(f"  {name:<11} {other}; marun is {speed:,.2f} times as fast")
        if not difference <= AGREEMENT * np.abs(other.last).max():
            self.target(f"{name} agrees: the difference is {difference:.1e}", False)
        return speed


def run_quietly(command: list[str]) -> float:
    """Runs a command that must succeed, and returns its peak memory in MiB.

    The figure is never below this script's own size, which a child inherits.
    """
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def discs(bench: Bench) -> None:
    """Two discs, k = 99 and 999999"""
    problem, k = problems.discs(bench.work), [99, 999_999]
    ours, short = bench.marun(problem, 10**8, k), bench.marun(problem, 10**5, k)
    print(f"  {'marun':<11} {ours}")
    speed = bench.compare("C", bench.c_loop(10**8), ours, ours)
    for library in ("NumPy", "PyProximal"):
        bench.compare(library, bench.python_loop(library, problem, 10**5), ours, short)
    bench.target(f"at most 2 times the time of C: {1 / speed:.2f}", speed >= 0.5)


def box(bench: Bench) -> None:
    """A box and a hyperplane with 1e5 coordinates, k = 9 and 99"""
    problem, k = problems.box(bench.work, 10**5), [9, 99]
    ours, short = bench.marun(problem, 20_000, k), bench.marun(problem, 2000, k)
    print(f"  {'marun':<11} {ours}")
    print(f"  {'one thread':<11} {bench.marun(problem, 20_000, k, threads=1)}")
    numpy = bench.python_loop("NumPy", problem, 20_000)
    speed = bench.compare("NumPy", numpy, ours, ours)
    for library in ("in place", "PyProximal"):
        bench.compare(library, bench.python_loop(library, problem, 2000), ours, short)
    bench.target(f"at least 5 times as fast as NumPy: {speed:.2f}", speed >= 5)
    bench.target(f"at most 1024 MiB: {ours.peak_mib:.0f}", ours.peak_mib <= 1024)


def correlation(bench: Bench) -> None:
    """The nearest correlation matrix on one thread, k = 9 and 99"""
    problem = problems.correlation(bench.work, bench.matrix)
    ours = bench.marun(problem, 4000, [9, 99], threads=1)
    print(f"  {'marun':<11} {ours}")
    numpy = bench.python_loop("NumPy", problem, 4000)
    speed = bench.compare("NumPy", numpy, ours, ours)
    bench.target(f"at least as fast as NumPy: {speed:.2f}", speed >= 1)


def billion(bench: Bench) -> None:
    """Two discs, k = 99999999"""
    ours = bench.marun(problems.discs(bench.work), 10**9, [99_999_999])
    print(f"  {'marun':<11} {ours}")
    bench.target(f"at most 200 MiB: {ours.peak_mib:.0f}", ours.peak_mib <= 200)


def scaling(bench: Bench) -> None:
    """Ten times the steps in at most 12 times the time"""
    for name, problem, f in [
        ("two discs", problems.discs(bench.work), USUAL_F),
        ("a spiral", problems.spiral(bench.work), USUAL_F),
        ("random errors", problems.discs(bench.work, with_errors=True), USUAL_F),
        ("f = n+1000", problems.discs(bench.work), ("n+1000",)),
    ]:
        # The smaller tolerance falls with the steps, so the search grows with the run.
        runs = (bench.marun(problem, n, [99, n // 10 - 1], f) for n in (10**7, 10**8))
        bench.growth(f"{name}, 1e7 to 1e8 steps", *runs)


def dimension(bench: Bench) -> None:
    """A box and a hyperplane, 2,000 steps: ten times the dimension"""
    for size in (400_000, 1_000_000):
        boxes = (problems.box(bench.work, count) for count in (size, 10 * size))
        runs = (bench.marun(problem, 2000, [9]) for problem in boxes)
        bench.growth(f"{size:.0e} to {10 * size:.0e} coordinates", *runs)


PARTS = {
    part.__name__: part
    for part in (discs, box, correlation, billion, scaling, dimension)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    release = HERE.parent.parent / "target/release/marun"
    parser.add_argument("--marun", type=Path, default=release, help="the binary")
    parser.add_argument("--matrix", type=Path, help="a correlation matrix, as CSV")
    parser.add_argument("--repeats", type=int, default=3, help="the fastest counts")
    parser.add_argument("--only", choices=PARTS, nargs="+", default=list(PARTS))
    arguments = parser.parse_args()
    if not arguments.marun.is_file():
        parser.error(f"there is no {arguments.marun}: run `cargo build --release`")
    with tempfile.TemporaryDirectory() as work:
        repeats = max(arguments.repeats, 1)
        bench = Bench(arguments.marun.resolve(), Path(work), repeats, arguments.matrix)
        for name in arguments.only:
            print(PARTS[name].__doc__, flush=True)
            PARTS[name](bench)
    sys.exit(1 if bench.failures else 0)


if __name__ == "__main__":
    main()
