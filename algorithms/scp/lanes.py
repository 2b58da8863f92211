"""The inner loop of a pivot, in vectors of float32 that LLVM maps to whatever the processor has.

LLVM would vectorise a plain loop too. But on a tableau of a hundred columns, its tests for overlap
and its remainder loops cost more than the arithmetic.
"""

from collections.abc import Callable
from typing import Any, Final, cast

from llvmlite import ir
from numba import extending, types

LANES: Final = 32
"""The rows of a tableau lie in blocks of this many, and each block column by column."""


def _eliminate(
    typing: Any, block: Any, pivot_row: Any, pivot_column: Any, squares: Any, count: Any
) -> Any:
    """`block[j, i] += pivot_row[j] * pivot_column[i]`, and `squares[i]` the sum of its squares over j.

    All arrays are flat and of float32. j runs up to `count`, which must be positive, and i over `LANES`.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, fused = ir.VectorType(ir.FloatType(), LANES), ("contract",)
        cells, factors, column, sums = (
            context.make_array(kind)(context, builder, array).data
            for kind, array in zip(signature.args[:4], args[:4], strict=True)
        )
        cells, column, sums = (
            builder.bitcast(data, vector.as_pointer()) for data in (cells, column, sums)
        )
        change, zeros = builder.load(column, typ=vector, align=4), vector([0.0] * LANES)
        entry, loop = builder.block, builder.append_basic_block()
        builder.branch(loop)
        builder.position_at_end(loop)
        index, total = builder.phi(args[4].type), builder.phi(vector)
        place = builder.gep(cells, [index])
        first = ir.IntType(32)(0)
        factor = builder.insert_element(zeros, builder.load(builder.gep(factors, [index])), first)
        factor = builder.shuffle_vector(factor, zeros, ir.VectorType(first.type, LANES)(None))
        product = builder.fmul(factor, change, flags=fused)
        cell = builder.fadd(builder.load(place, typ=vector, align=4), product, flags=fused)
        builder.store(cell, place, align=4)
        next_total = builder.fadd(total, builder.fmul(cell, cell, flags=fused), flags=fused)
        next_index = builder.add(index, index.type(1))
        for phi, start, after in ((index, index.type(0), next_index), (total, zeros, next_total)):
            phi.add_incoming(start, entry)
            phi.add_incoming(after, loop)
        end = builder.append_basic_block()
        builder.cbranch(builder.icmp_signed("<", next_index, args[4]), loop, end)
        builder.position_at_end(end)
        builder.store(next_total, sums, align=4)
        return context.get_dummy_value()

    return types.none(block, pivot_row, pivot_column, squares, types.int64), generate


eliminate = cast(Callable[[Any, Any, Any, Any, int], None], extending.intrinsic(_eliminate))
