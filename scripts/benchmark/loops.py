"""The bare NumPy and PyProximal loops: no windows, no checks and no reports.

Usage: loops.py LIBRARY PROBLEM STEPS FOLDER. Reads the problem's data from FOLDER, saves
the last iterate there as last.npy, and prints the seconds that the loop took.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Projection = Callable[[Array], Array]

HYPERPLANE_OFFSET = 1.0


def numpy_disc(center: Array) -> Projection:
    def project(x: Array) -> Array:
        offset = x - center
        length = float(np.linalg.norm(offset))
        return x if length <= 2 else center + offset * (2 / length)

    return project


def numpy_psd_cone(x: Array) -> Array:
    values, vectors = np.linalg.eigh(x)
    return np.asarray((vectors * np.maximum(values, 0)) @ vectors.T)


def unit_diagonal(x: Array) -> Array:
    np.fill_diagonal(x, 1)
    return x


def numpy_projections(problem: str, folder: Path) -> list[Projection]:
    if problem == "discs":
        return [numpy_disc(np.array([side, 0.0])) for side in (-1.0, 1.0)]
    if problem == "box":
        normal = np.load(folder / "normal.npy")
        return [
            lambda x: np.clip(x, 0, 1),
            lambda x: x - (normal @ x - HYPERPLANE_OFFSET) * normal,
        ]
    return [numpy_psd_cone, unit_diagonal]


def pyproximal_projections(problem: str, folder: Path) -> list[Projection]:
    import pylops
    import pyproximal

    if problem == "discs":
        first, second = (
            pyproximal.EuclideanBall(np.array([side, 0.0]), 2) for side in (-1.0, 1.0)
        )
    else:
        row = pylops.MatrixMult(np.load(folder / "normal.npy")[np.newaxis])
        first = pyproximal.Box(0, 1)
        second = pyproximal.AffineSet(row, np.array([HYPERPLANE_OFFSET]), niter=1)
    return [lambda x: first.prox(x, 1.0), lambda x: second.prox(x, 1.0)]


def box_in_place(u: Array, y: Array, normal: Array, steps: int) -> None:
    """The box problem without temporaries, whose allocation can dominate the plain loop."""
    work = np.empty_like(y)
    for m in range(steps):
        weight = 1 / (m // 2 + 2)
        y *= 1 - weight
        y += np.multiply(u, weight, out=work)
        if m % 2 == 0:
            np.clip(y, 0, 1, out=y)
        else:
            y -= np.multiply(normal, normal @ y - HYPERPLANE_OFFSET, out=work)


def main() -> None:
    library, problem, steps, folder = *sys.argv[1:4], Path(sys.argv[4])
    is_pyproximal = library == "PyProximal"
    projections = pyproximal_projections if is_pyproximal else numpy_projections
    first, second = projections(problem, folder)
    u, y = np.load(folder / "u.npy"), np.load(folder / "x0.npy")
    start = time.perf_counter()
    if library == "in place":
        box_in_place(u, y, np.load(folder / "normal.npy"), int(steps))
    else:
        for n in range(int(steps) // 2):
            weight = 1 / (n + 2)
            y = first(weight * u + (1 - weight) * y)
            y = second(weight * u + (1 - weight) * y)
    print(time.perf_counter() - start)
    np.save(folder / "last.npy", y)


if __name__ == "__main__":
    main()
