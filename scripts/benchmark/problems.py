"""The problems of the benchmark, each as a folder with a config and its data."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from loops import HYPERPLANE_OFFSET, Array

DISCS = """
A = { type = "ball", center = [-1, 0], radius = 2 }
B = { type = "ball", center = [1, 0], radius = 2 }
"""
RANDOM_ERRORS = """
errors.e = { norm = "1/(n+1)^2", direction = "random" }
errors.e_prime = { norm = "1/(n+1)^2", direction = "random" }
"""
BOX = f"""
A = {{ type = "box", lower = 0, upper = 1 }}
B.type = "hyperplane"
B.normal = {{ file = "normal.npy" }}
B.offset = {HYPERPLANE_OFFSET}
"""
CORRELATION = """
A.type = "psd_cone"
B.type = "unit_diagonal"
"""
SPIRAL = """
A = { type = "linear_map", matrix = [[0, -0.05, 0], [0.05, 0, 0], [0, 0, 0]] }
B = { type = "box", lower = -3, upper = [3, 3, 1] }
parameters = { alpha = "1/(4*n+8)", lambda = "1/(n+2)^2" }
"""


@dataclass(frozen=True)
class Problem:
    """`kind` tells loops.py which projections to use."""

    kind: str
    folder: Path


def write(folder: Path, kind: str, config: str, **arrays: Array) -> Problem:
    folder.mkdir(exist_ok=True)
    for name, array in arrays.items():
        np.save(folder / f"{name}.npy", array)
    points = 'u = { file = "u.npy" }\nx0 = { file = "x0.npy" }'
    (folder / "config.toml").write_text(points + config)
    return Problem(kind, folder)


def discs(work: Path, with_errors: bool = False) -> Problem:
    name, errors = ("errors", RANDOM_ERRORS) if with_errors else ("discs", "")
    u, x0 = np.array([0.0, 3.0]), np.array([3.0, 4.0])
    return write(work / name, name, DISCS + errors, u=u, x0=x0)


def spiral(work: Path) -> Problem:
    u, x0 = np.array([1.0, 1.0, 2.0]), np.array([2.0, 0.0, 3.0])
    return write(work / "spiral", "spiral", SPIRAL, u=u, x0=x0)


def box(work: Path, dimension: int) -> Problem:
    u, normal = np.random.default_rng(1).normal(size=(2, dimension))
    normal /= np.linalg.norm(normal)
    return write(work / f"box{dimension}", "box", BOX, u=u, x0=u, normal=normal)


def correlation(work: Path, path: Path | None) -> Problem:
    u = np.loadtxt(path, delimiter=",") if path else invalid_correlations(94)
    return write(work / "correlation", "correlation", CORRELATION, u=u, x0=u)


def invalid_correlations(size: int) -> Array:
    """Sample correlations rounded to one decimal, which makes them indefinite."""
    samples = np.random.default_rng(1).normal(size=(size, size + 10))
    upper = np.triu(np.round(np.corrcoef(samples), 1), 1)
    return np.asarray(upper + upper.T + np.eye(size))
