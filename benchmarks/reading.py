"""How long a 100 MB MPS file takes to load, beside HiGHS's own reader: python -m benchmarks.reading"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import highspy
import numpy as np
from scipy.sparse import random_array

from boundbench.problems import MipModel, load_instance
from boundbench.problems.reading.model_files import mps_text

ROWS, COLUMNS, ENTRIES = 100_000, 250_000, 2_600_000


def large_model() -> MipModel:
    rng = np.random.default_rng(0)
    matrix = random_array((ROWS, COLUMNS), density=ENTRIES / ROWS / COLUMNS, format="csc", rng=rng)
    matrix.data = np.round(1 + 99 * matrix.data, 4)
    sides = np.ones(ROWS), np.full(ROWS, np.inf), np.zeros(COLUMNS), np.full(COLUMNS, 9.0)
    costs = rng.integers(1, 1000, COLUMNS).astype(np.float64)
    return MipModel("min", costs, matrix, *sides, np.arange(COLUMNS) < COLUMNS // 2)


def read_by_highs(path: Path) -> None:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk


def seconds(read: Callable[[Path], object], path: Path) -> float:
    start = time.perf_counter()
    read(path)
    return time.perf_counter() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "large.mps")
        file.write_text(mps_text(large_model()))
        readers = read_by_highs, lambda path: load_instance(path, "mip")
        peer, own = np.min([[seconds(read, file) for read in readers] for _ in range(3)], axis=0)
        size = file.stat().st_size / 1e6
    print(f"{size:.0f} MB: boundbench {own:.2f} s, HiGHS {peer:.2f} s, ratio {own / peer:.2f}")
