"""How numba types and compiles a `Struct` and its arrays, through its extension interface."""

import hashlib
import operator
from functools import cache
from typing import Any

import numba
from llvmlite import ir
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate
from numba.np import arrayobj

SCALAR_TYPES = {int: types.int64, float: types.float64, bool: types.boolean}

_WORD = ir.IntType(64)


class StructType(types.Type):
    """A pointer to 64-bit words. `fields` gives each name's type and first word."""

    def __init__(self, name: str, layout: tuple[tuple[str, Any, int], ...]) -> None:
        self.fields = {field: (kind, offset) for field, kind, offset in layout}
        # Types, and the symbols of the functions compiled for them, are told apart by name.
        super().__init__(f"{name}_{hashlib.sha256(repr(layout).encode()).hexdigest()[:12]}")


class UnwrappedArray(types.Array):
    """An array without wrap-around: accesses are shorter, and loops with offsets vectorise."""

    @staticmethod
    @cache
    def of(dtype: Any, ndim: int) -> "UnwrappedArray":
        return UnwrappedArray(numba.from_dtype(dtype), ndim, "C")

    def copy(self, dtype: Any = None, ndim: Any = None, layout: Any = None, **_: Any) -> Any:
        """Rows and slices have this type too."""
        ndim = self.ndim if ndim is None else ndim
        return UnwrappedArray(dtype or self.dtype, ndim, layout or self.layout)

    @property
    def mangling_args(self) -> Any:
        return "Unwrapped", super().mangling_args[1]


struct_type = cache(StructType)


class _StructModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: StructType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


class _StructFields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return struct.fields.get(name, (None,))[0]


def _unbox(_: StructType, struct: Any, context: Any) -> Any:
    address = context.pyapi.object_getattr_string(struct, "_address")
    pointer = context.builder.inttoptr(context.pyapi.long_as_longlong(address), _WORD.as_pointer())
    context.pyapi.decref(address)
    return extending.NativeValue(pointer)


def _word(builder: Any, struct: Any, offset: int, kind: Any) -> Any:
    return builder.bitcast(builder.gep(struct, [_WORD(offset)], inbounds=True), kind.as_pointer())


def _get_field(context: Any, builder: Any, struct_kind: StructType, struct: Any, name: str) -> Any:
    kind, offset = struct_kind.fields[name]

    def constant(index: int, word_kind: Any) -> Any:
        """Kernels cannot change these words, so LLVM may keep them in registers."""
        value = builder.load(_word(builder, struct, offset + index, word_kind))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if isinstance(kind, StructType):
        return constant(0, _WORD.as_pointer())
    if kind == types.boolean:
        return builder.trunc(builder.load(_word(builder, struct, offset, _WORD)), ir.IntType(1))
    if not isinstance(kind, UnwrappedArray):
        return builder.load(_word(builder, struct, offset, context.get_value_type(kind)))

    element = context.get_data_type(kind.dtype)
    shape = [constant(1 + axis, _WORD) for axis in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(element))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(length, strides[0]))
    array = context.make_array(kind)(context, builder)
    data = constant(0, element.as_pointer())
    arrayobj.populate_array(array, data, shape, strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    kind, offset = signature.args[0].fields[name]
    if kind not in SCALAR_TYPES.values():
        raise numba.TypingError(f"A kernel can assign only scalars, not '{name}'.")
    value = context.cast(builder, args[1], signature.args[1], kind)
    if kind == types.boolean:
        value = builder.zext(value, _WORD)
    builder.store(value, _word(builder, args[0], offset, value.type))


def _element(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """The address of the element that an index names, or `None` to leave it to numba."""
    kind, index_kind = signature.args[:2]
    several = isinstance(index_kind, types.BaseTuple)
    index_kinds = list(index_kind) if several else [index_kind]
    if len(index_kinds) != kind.ndim or kind.layout != "C":
        return None
    if not all(isinstance(each, types.Integer) for each in index_kinds):
        return None
    array = context.make_array(kind)(context, builder, args[0])
    offset = _WORD(0)
    for axis, each in enumerate(index_kinds):
        index = builder.extract_value(args[1], axis) if several else args[1]
        index = context.cast(builder, index, each, types.int64)
        length = builder.extract_value(array.shape, axis)
        if context.enable_boundscheck:
            with builder.if_then(builder.icmp_unsigned(">=", index, length)):
                context.call_conv.return_user_exc(builder, IndexError, ("index out of bounds",))
        offset = builder.add(builder.mul(offset, length), index) if axis else index
    return builder.gep(array.data, [offset], inbounds=True)


def _get_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    if (element := _element(context, builder, signature, args)) is not None:
        return context.unpack_value(builder, signature.args[0].dtype, element)
    if isinstance(signature.args[1], types.BaseTuple):
        return arrayobj.getitem_array_tuple(context, builder, signature, args)
    return arrayobj.getitem_arraynd_intp(context, builder, signature, args)


def _set_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    if (element := _element(context, builder, signature, args)) is None:
        return arrayobj.setitem_array(context, builder, signature, args)
    dtype = signature.args[0].dtype
    value = context.cast(builder, args[2], signature.args[2], dtype)
    return context.pack_value(builder, dtype, value, element)


extending.register_model(StructType)(_StructModel)
extending.register_model(UnwrappedArray)(extending.models.ArrayModel)
extending.infer_getattr(_StructFields)
extending.unbox(StructType)(_unbox)
extending.lower_getattr_generic(StructType)(_get_field)
extending.lower_setattr_generic(StructType)(_set_field)
for _index in (types.Integer, types.BaseTuple):
    extending.lower_builtin(operator.getitem, UnwrappedArray, _index)(_get_item)
    extending.lower_builtin(operator.setitem, UnwrappedArray, _index, types.Any)(_set_item)
