import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from boundbench.algorithms.common.compiled.arrays import Floats, Ints
from boundbench.algorithms.common.compiled.jit import kernel, routine
from boundbench.algorithms.common.compiled.struct import Struct
from boundbench.algorithms.common.compiled.vectors import largest_sum
from boundbench.algorithms.common.rng import below, new_rng
from tests.support import ROOT


class Inner(Struct):
    table: Floats
    total: float = 0.0


class Outer(Struct):
    inner: Inner
    order: Ints
    calls: int = 0
    odd: bool = False


@routine
def _add_row(inner, row):
    for value in inner.table[row][1:]:
        inner.total += value
    inner.table[row, 0] = inner.total


@kernel
def _visit(outer):
    for row in outer.order:
        _add_row(outer.inner, row)
    outer.calls += 1
    outer.odd = not outer.odd


def _outer():
    return Outer(inner=Inner(table=np.arange(12.0).reshape(3, 4)), order=np.array([2, 0]))


def test_a_compiled_kernel_does_to_a_struct_what_python_does():
    compiled, plain = _outer(), _outer()
    for outer, visit in ((compiled, _visit), (plain, _visit.py_func)):
        visit(outer)
        outer.order = np.array([1, 1, 1])
        outer.inner.total += 0.5
        visit(outer)
        visit(outer)
        assert (outer.calls, outer.odd, outer.inner.total) == (3, True, 144.5)
    assert compiled.inner.table.tolist() == plain.inner.table.tolist()


def test_a_struct_refuses_what_a_kernel_would_misread():
    with pytest.raises(TypeError, match="must remain"):
        _outer().order = np.zeros(2)
    with pytest.raises(TypeError, match="C-contiguous"):
        Inner(table=np.zeros((2, 3)).T)
    with pytest.raises(TypeError, match="table"):
        Inner()


@kernel
def _histogram(rng, counts):
    for _ in range(70_000):
        counts[below(rng, counts.size)] += 1


def test_random_numbers_are_uniform_and_depend_on_the_seed():
    first, second = np.zeros(7, int), np.zeros(7, int)
    _histogram(new_rng(0), first)
    _histogram(new_rng(1), second)
    assert np.abs(first - 10_000).max() < 400
    assert first.tolist() != second.tolist()


@kernel
def _largest(first, second, size):
    return largest_sum(first, 0.3, second, size)


def test_the_vectorised_maximum_is_exact_at_every_length():
    first, second = np.random.default_rng(0).normal(size=(2, 100))
    first = np.sort(first)
    first[::7] = -np.inf
    for size in range(101):
        assert _largest(first, second, size) == (first + 0.3 * second)[:size].max(initial=-np.inf)


def test_the_cache_notices_a_change_in_a_called_file(tmp_path):
    common = tmp_path / "package" / "common"
    shutil.copytree(ROOT / "algorithms" / "common" / "compiled", common / "compiled")
    shutil.copy(ROOT / "algorithms" / "sources.py", common.parent)
    (common / "compiled" / "cache.py").write_text(
        "from boundbench.algorithms.common.compiled.cache import cache_folder"
    )
    (common / "caller.py").write_text(
        "from .compiled.jit import kernel\nfrom .callee import value\n"
        "@kernel\ndef call(): return value()\n"
    )
    script = "from package.common.caller import call; print(call(), len(call.stats.cache_hits))"
    outputs = []
    for value in (1, 1, 22):
        (common / "callee.py").write_text(
            f"from .compiled.jit import routine\n@routine\ndef value(): return {value}\n"
        )
        environment = os.environ | {"BOUNDBENCH_CACHE": str(tmp_path / "cache")}
        output = subprocess.check_output(
            [sys.executable, "-c", script], cwd=tmp_path, env=environment
        )
        outputs.append(output.split())
    assert outputs == [[b"1", b"0"], [b"1", b"1"], [b"22", b"0"]]
    assert not list(common.rglob("*.nbi"))
