"""One step of a knapsack's dynamic programme on `LANES` capacities at once.

LLVM vectorises the plain loop, but will not pack its decisions into bits, and without that the table
outgrows the fastest cache. It lowers these vectors to whatever registers the processor has.
"""

from typing import Any, Final

import numpy as np
from llvmlite import ir
from numba import extending, float64, int64, types

from ..common.compiled.arrays import Floats

LANES: Final = 16


def take_where_better(values: Floats, first: int, weight: int, profit: float) -> int:
    """Raise `values[first + lane]` to `profit` above what stands `weight` places before it.

    Bit `lane` of the result tells whether that has changed it.
    """
    without = values[first : first + LANES]
    with_it = values[first - weight : first - weight + LANES] + profit
    better = with_it > without
    without[better] = with_it[better]
    return int(better @ 2 ** np.arange(LANES))


def _lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    values, first, weight, profit = args
    vector, index = ir.VectorType(ir.DoubleType(), LANES), ir.IntType(32)
    start = builder.gep(
        context.make_array(signature.args[0])(context, builder, values).data, [first]
    )
    here = builder.bitcast(start, vector.as_pointer())
    before = builder.bitcast(builder.gep(start, [builder.neg(weight)]), vector.as_pointer())
    one = builder.insert_element(vector(ir.Undefined), profit, index(0))
    profits = builder.shuffle_vector(one, one, ir.VectorType(index, LANES)(None))
    without = builder.load(here, align=8)
    with_it = builder.fadd(builder.load(before, align=8), profits)
    better = builder.fcmp_ordered(">", with_it, without)
    builder.store(builder.select(better, with_it, without), here, align=8)
    return builder.zext(builder.bitcast(better, ir.IntType(LANES)), ir.IntType(64))


extending.type_callable(take_where_better)(
    lambda _: lambda values, first, weight, profit: int64(values, int64, int64, float64)
)
extending.lower_builtin(take_where_better, types.Array, int64, int64, float64)(_lower)
