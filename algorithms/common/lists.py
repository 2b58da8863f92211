"""Lists that are stored end to end, as in a sparse matrix."""

from collections.abc import Callable
from typing import Any, cast

from numba import extending, types
from numba.np import arrayobj

from .compiled.struct_typing import UnwrappedArray


def list_reader(starts: str, entries: str) -> Callable[[Any, int], Any]:
    """For kernels, `f(owner, k)` is `owner.entries[owner.starts[k] : owner.starts[k + 1]]`.

    The owner is a NamedTuple or a `Struct`. A routine cannot do this, since it cannot return an array.
    """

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

    return cast(Callable[[Any, int], Any], extending.intrinsic(read))
