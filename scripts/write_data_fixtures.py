"""Writes tests/data with NumPy, SciPy and pandas, so that the readers meet real output.

Run it from the top of the project. The tests know each file's numbers from its folder.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import mmwrite
from scipy.sparse import coo_array

ARRAYS = {
    "real": np.array([[1.5, -2.0, 0.0], [0.25, 5.0, -6.5]]),
    "signed": np.array([[1, -2, 0], [127, 5, -128]]),
    "unsigned": np.array([[1, 2, 0], [255, 5, 128]]),
    "mask": np.array([[True, False, False], [True, True, False]]),
    "symmetric": np.array([[2.0, -1.0, 0.5], [-1.0, 3.0, 0.0], [0.5, 0.0, 4.0]]),
    "skew": np.array([[0.0, -1.0, 0.5], [1.0, 0.0, 2.0], [-0.5, -2.0, 0.0]]),
    "vector": np.array([0.0, -1.5, 3.0]),
}
TYPES = {
    "real": ["<f2", ">f4", "<f8", ">f8", "longdouble"],
    "signed": ["i1", ">i2", "<i4", "<i8"],
    "unsigned": ["u1", "<u2", ">u4", ">u8"],
    "mask": ["bool"],
    "vector": ["<f8"],
}


def place(folder: str, name: str) -> Path:
    path = Path("tests/data", folder, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def write_numpy() -> None:
    for folder, types in TYPES.items():
        for code in types:
            name = code.replace("<", "little_").replace(">", "big_")
            np.save(place(folder, f"{name}.npy"), ARRAYS[folder].astype(code))
    real = ARRAYS["real"]
    np.save(place("real", "fortran.npy"), np.asfortranarray(real))
    for major in (2, 3):
        with place("real", f"version_{major}.npy").open("wb") as file:
            np.lib.format.write_array(file, real, version=(major, 0))
    np.savetxt(place("real", "savetxt.txt"), real, header="a b c", footer="end")


def write_scipy() -> None:
    for folder in ("real", "signed", "symmetric", "skew"):
        mmwrite(place(folder, "array.mtx"), ARRAYS[folder], comment="a comment")
        mmwrite(place(folder, "coordinate.mtx"), coo_array(ARRAYS[folder]))
    mask = coo_array(ARRAYS["mask"].astype(float))
    mmwrite(place("mask", "pattern.mtx"), mask, field="pattern")
    mmwrite(place("unsigned", "array.mtx"), ARRAYS["unsigned"].astype("u4"))


def write_pandas() -> None:
    frame = pd.DataFrame(ARRAYS["real"])
    frame.to_csv(place("real", "pandas.csv"))
    frame.to_csv(place("real", "pandas_spaces.txt"), sep=" ")
    frame.to_csv(place("real", "pandas_utf16.tsv"), sep="\t", encoding="utf-16")
    frame.to_csv(place("real", "pandas_semicolons.csv"), sep=";", decimal=",")
    frame.to_csv(place("real", "pandas_quoted.csv"), decimal=",")
    named = pd.DataFrame(ARRAYS["real"], ["Zürich", "New York"], ["a, b", "é", "x1"])
    named.to_csv(place("real", "pandas_named.csv"), encoding="cp1252", quoting=1)
    pd.Series(ARRAYS["vector"]).to_csv(place("vector", "series.csv"))


if __name__ == "__main__":
    write_numpy()
    write_scipy()
    write_pandas()
