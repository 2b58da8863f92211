"""The operations that kernels need and numba lacks, in LLVM's instructions."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, float64, int64, types
from numba.np import arrayobj

from .struct_typing import UnwrappedArray


def list_view(starts: str, entries: str) -> Any:
    """As `lists.list_reader` describes it."""

    def read(typing: Any, owner: Any, index: Any) -> Any:
        kinds = {name: typing.resolve_getattr(owner, name) for name in (starts, entries)}
        result = UnwrappedArray(kinds[entries].dtype, 1, "C")

        def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
            def data(name: str) -> Any:
                field = context.get_getattr(owner, name)(context, builder, owner, args[0], name)
                return context.make_array(kinds[name])(context, builder, field).data

            def number(value: int) -> Any:
                return context.get_constant(types.int64, value)

            place = builder.gep(data(starts), [context.cast(builder, args[1], index, types.int64)])
            first, end = (
                context.cast(builder, builder.load(word), kinds[starts].dtype, types.int64)
                for word in (place, builder.gep(place, [number(1)]))
            )
            size = number(context.get_abi_sizeof(context.get_data_type(result.dtype)))
            array, shape = context.make_array(result)(context, builder), [builder.sub(end, first)]
            begin = builder.gep(data(entries), [first])
            arrayobj.populate_array(array, begin, shape, [size], itemsize=size, meminfo=None)
            return array._getvalue()

        return result(owner, index), generate

    return extending.intrinsic(read)


def compile_as_maximum(function: Callable[[float, float], float]) -> None:
    """Of two numbers that are not NaN."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        double = ir.DoubleType()
        kind = ir.FunctionType(double, [double, double])
        maximum = builder.module.declare_intrinsic("llvm.maxnum", [double], kind)
        return builder.call(maximum, args, fastmath=("nnan", "nsz"))

    extending.type_callable(function)(lambda _: lambda one, other: float64)
    extending.lower_builtin(function, float64, float64)(generate)


def row_elimination(lanes: int) -> Any:
    """As `scp.lanes` describes it, in vectors that LLVM maps to whatever the processor has."""

    def eliminate(
        typing: Any, block: Any, pivot_row: Any, pivot_column: Any, squares: Any, count: Any
    ) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            vector, fused = ir.VectorType(ir.FloatType(), lanes), ("contract",)
            cells, factors, column, sums = (
                context.make_array(kind)(context, builder, array).data
                for kind, array in zip(signature.args[:4], args[:4], strict=True)
            )
            cells, column, sums = (
                builder.bitcast(data, vector.as_pointer()) for data in (cells, column, sums)
            )
            change, zeros = builder.load(column, typ=vector, align=4), vector([0.0] * lanes)
            entry, loop = builder.block, builder.append_basic_block()
            builder.branch(loop)
            builder.position_at_end(loop)
            index, total = builder.phi(args[4].type), builder.phi(vector)
            place = builder.gep(cells, [index])
            first = ir.IntType(32)(0)
            factor = builder.insert_element(
                zeros, builder.load(builder.gep(factors, [index])), first
            )
            factor = builder.shuffle_vector(factor, zeros, ir.VectorType(first.type, lanes)(None))
            product = builder.fmul(factor, change, flags=fused)
            cell = builder.fadd(builder.load(place, typ=vector, align=4), product, flags=fused)
            builder.store(cell, place, align=4)
            next_total = builder.fadd(total, builder.fmul(cell, cell, flags=fused), flags=fused)
            next_index = builder.add(index, index.type(1))
            for phi, start, after in (
                (index, index.type(0), next_index),
                (total, zeros, next_total),
            ):
                phi.add_incoming(start, entry)
                phi.add_incoming(after, loop)
            end = builder.append_basic_block()
            builder.cbranch(builder.icmp_signed("<", next_index, args[4]), loop, end)
            builder.position_at_end(end)
            builder.store(next_total, sums, align=4)
            return context.get_dummy_value()

        return types.none(block, pivot_row, pivot_column, squares, types.int64), generate

    return extending.intrinsic(eliminate)


def compile_as_knapsack_step(function: Callable[..., int], lanes: int) -> None:
    """As `gap.lanes` describes it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values, first, weight, profit = args
        vector, index = ir.VectorType(ir.DoubleType(), lanes), ir.IntType(32)
        start = builder.gep(
            context.make_array(signature.args[0])(context, builder, values).data, [first]
        )
        here = builder.bitcast(start, vector.as_pointer())
        before = builder.bitcast(builder.gep(start, [builder.neg(weight)]), vector.as_pointer())
        one = builder.insert_element(vector(ir.Undefined), profit, index(0))
        profits = builder.shuffle_vector(one, one, ir.VectorType(index, lanes)(None))
        without = builder.load(here, align=8)
        with_it = builder.fadd(builder.load(before, align=8), profits)
        better = builder.fcmp_ordered(">", with_it, without)
        builder.store(builder.select(better, with_it, without), here, align=8)
        return builder.zext(builder.bitcast(better, ir.IntType(lanes)), ir.IntType(64))

    extending.type_callable(function)(
        lambda _: lambda values, first, weight, profit: int64(values, int64, int64, float64)
    )
    extending.lower_builtin(function, types.Array, int64, int64, float64)(generate)
