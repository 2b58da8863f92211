"""`Struct`: a group of arrays and scalars that kernels receive as one pointer.

numba passes a NamedTuple by value, seven words an array, through every call. For a solver's state
that dominates compile time, and a tuple cannot hold a changing scalar. A `Struct` has neither
fault, and unlike a jitclass it keeps the disk cache working. `struct_typing` is numba's side of it.
"""

from typing import Any, ClassVar, dataclass_transform

import numpy as np

from . import backend


@dataclass_transform(kw_only_default=True)
class Struct:
    """Declare fields as in a dataclass: `int`, `float`, `bool`, C-contiguous arrays or Structs.

    Scalars can be assigned from Python and from kernels, arrays and Structs only from Python.
    Inside kernels the arrays take **no negative indices**; `NUMBA_BOUNDSCHECK=1` checks them all.
    """

    _declared: ClassVar[dict[str, Any]]
    _defaults: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        cls._declared = dict(cls.__annotations__)
        cls._defaults = {name: vars(cls)[name] for name in cls._declared if name in vars(cls)}
        for name, declared in cls._declared.items():
            setattr(cls, name, _Field(name, declared))

    def __init__(self, **values: Any) -> None:
        values = self._defaults | values
        if values.keys() != self._declared.keys():
            raise TypeError(f"Missing or unknown fields: {values.keys() ^ self._declared.keys()}")
        # A scalar or a Struct takes one word. An array takes its address, then its shape.
        layout, size = [], 0
        for name, declared in self._declared.items():
            kind = backend.struct_typing.SCALAR_TYPES.get(declared) or _numba_type(values[name])
            layout.append((name, kind, size))
            size += 1 + getattr(kind, "ndim", 0)
        self._numba_type_ = backend.struct_typing.struct_type(type(self).__name__, tuple(layout))
        self._words = np.zeros(size, dtype=np.int64)
        self._address = self._words.ctypes.data
        self._kept_alive: dict[str, Any] = {}
        for name, value in values.items():
            setattr(self, name, value)


class _Field:
    """Python's access to a field."""

    def __init__(self, name: str, declared: Any) -> None:
        self._name = name
        self._scalar = declared if declared in (int, float, bool) else None

    def __get__(self, struct: Struct | None, _: type) -> Any:
        if struct is None:
            return self
        if self._scalar is None:
            return struct._kept_alive[self._name]
        return self._scalar(self._words(struct)[struct._numba_type_.fields[self._name][1]])

    def __set__(self, struct: Struct, value: Any) -> None:
        kind, offset = struct._numba_type_.fields[self._name]
        if self._scalar is not None:
            self._words(struct)[offset] = value
            return
        if _numba_type(value) != kind:
            raise TypeError(f"{self._name} must remain of the type {kind}.")
        words = (
            (value._address,) if isinstance(value, Struct) else (value.ctypes.data, *value.shape)
        )
        struct._words[offset : offset + len(words)] = words
        struct._kept_alive[self._name] = value

    def _words(self, struct: Struct) -> Any:
        return struct._words.view(np.float64) if self._scalar is float else struct._words


def _numba_type(value: Any) -> Any:
    if isinstance(value, Struct):
        return value._numba_type_
    if not (isinstance(value, np.ndarray) and value.flags.c_contiguous and value.flags.writeable):
        raise TypeError("A field must be a scalar, a Struct, or a writeable C-contiguous array.")
    return backend.struct_typing.UnwrappedArray.of(value.dtype, value.ndim)
