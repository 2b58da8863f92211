"""A digest of an object's data, for the families that do not list their own `content`."""

import copyreg
import hashlib
import os
import re
import sys
from collections.abc import Collection, Mapping, Set
from contextlib import suppress
from dataclasses import is_dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import cached_property
from inspect import getattr_static
from pathlib import Path
from types import MemberDescriptorType, SimpleNamespace
from typing import Any

import numpy as np

from .errors import InputError

_MODEL_FILE = re.compile(r"[^\n\0]{1,250}\.(lp|mps|opb)(\.\w{2,4})?", re.IGNORECASE)

# Users are told to keep caches in these. Before Python 3.12 each holds a lock, with which a class from
# a notebook could not be pickled.
if sys.version_info < (3, 12):
    copyreg.pickle(
        cached_property, lambda p: (cached_property, (p.func,), {"attrname": p.attrname})
    )


def digest_of_attributes(owner: object, ignored: Collection[str]) -> bytes:
    """Journals hold what is made of it, so its definition must never change."""
    title = type(owner).__name__
    advice = f"Give {title} a method content() that returns the arrays that define an instance."
    data = {name: value for name, value in _attributes(owner).items() if name not in ignored}
    if not data:
        raise InputError(f"{title} has no attributes to tell its instances apart. {advice}")
    parts = []
    for name in sorted(data):
        try:
            parts += [digest_of_value(name), digest_of_value(data[name])]
        except (TypeError, OSError, RecursionError) as error:
            cause = "it contains itself" if isinstance(error, RecursionError) else error
            raise InputError(f"{title}.{name} cannot be fingerprinted: {cause}. {advice}") from None
    return _hash("attributes", *parts)


def _attributes(owner: object) -> dict[str, Any]:
    """Its own and its classes' data, without what a `cached_property` has stored."""
    found = {}
    for name in {*dir(type(owner)), *getattr(owner, "__dict__", ())}:
        shared = getattr_static(type(owner), name, None)
        if isinstance(shared, cached_property):
            continue
        if name in getattr(owner, "__dict__", ()):
            found[name] = vars(owner)[name]
        elif name.startswith(("__", "_abc_")):
            continue
        elif isinstance(shared, MemberDescriptorType):
            with suppress(AttributeError):
                found[name] = getattr(owner, name)
        elif not (callable(shared) or hasattr(shared, "__get__")):
            found[name] = shared
    return found


def _hash(kind: str, *parts: bytes) -> bytes:
    digest = hashlib.sha256(kind.encode())
    for part in parts:
        digest.update(b" %d " % len(part))
        digest.update(part)
    return digest.digest()


def digest_of_value(value: Any) -> bytes:
    """Return a digest of plain data, or raise `TypeError` for anything else."""
    if isinstance(value, Enum):
        return _hash("enum", digest_of_value(value.name), digest_of_value(value.value))
    if isinstance(value, os.PathLike) or (
        isinstance(value, str) and _MODEL_FILE.fullmatch(value) and Path(value).is_file()
    ):
        return _hash("file", Path(value).read_bytes())
    if isinstance(value, str):
        return _hash("text", value.encode(errors="surrogatepass"))
    if isinstance(value, bytes):
        return _hash("bytes", value)
    if isinstance(value, int | np.integer | np.bool_):
        return _hash("number", hex(int(value)).encode())
    if isinstance(value, float | np.float32 | np.float16):
        number = float(value)
        return (
            digest_of_value(int(number))
            if number.is_integer()
            else _hash("number", number.hex().encode())
        )
    if value is None or isinstance(value, Fraction | Decimal | complex | date | time | timedelta):
        return _hash("printed", str(value).encode())
    if isinstance(value, list | tuple | range):
        return _of_sequence(value)
    if isinstance(value, np.ndarray) and not hasattr(value, "mask"):
        return _of_array(np.asarray(value))
    # Sorted, because the order of a set, and of a dictionary made from one, differs between processes.
    if isinstance(value, Mapping):
        return _hash(
            "mapping", *sorted(digest_of_value(k) + digest_of_value(v) for k, v in value.items())
        )
    if isinstance(value, Set):
        return _hash("set", *sorted(map(digest_of_value, value)))
    return _of_object(value)


def _of_sequence(values: Any) -> bytes:
    if all(_is_small_number(value) for value in values):
        return _of_array(np.array(values))
    return _hash("sequence", *map(digest_of_value, values))


def _is_small_number(value: Any) -> bool:
    is_number = isinstance(value, int | float | np.integer | np.floating)
    return is_number and not abs(value) >= 2**53


def _of_array(array: Any) -> bytes:
    shape, kind = repr(array.shape).encode(), array.dtype.kind
    is_exact = kind in "iu" and array.min(initial=0) > -(2**53) and array.max(initial=0) < 2**53
    if is_exact or kind in "bf":
        # Adding zero turns -0.0 into 0.0, and machines differ in the bits of NaN.
        numbers = np.where(np.isnan(array), np.nan, array.astype(np.float64) + 0.0)
        return _hash("numbers", shape, numbers.astype("<f8").tobytes())
    return _hash("array", shape, *map(digest_of_value, array.ravel().tolist()))


def _of_object(value: Any) -> bytes:
    sparse, pandas = sys.modules.get("scipy.sparse"), sys.modules.get("pandas")
    if sparse and sparse.issparse(value):
        matrix = sparse.csr_array(value, copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        parts = matrix.shape, matrix.indptr, matrix.indices, matrix.data
        return _hash("sparse", *map(digest_of_value, parts))
    if pandas and isinstance(value, pandas.Series):
        return _hash(
            "series", digest_of_value(value.index.tolist()), digest_of_value(value.tolist())
        )
    if pandas and isinstance(value, pandas.DataFrame):
        return _hash("frame", *map(digest_of_value, value.items()))
    if callable(getattr(value, "fingerprint", None)) and hasattr(value, "objective"):
        return _hash(
            "instance", digest_of_value(value.fingerprint()), digest_of_value(value.objective.sense)
        )
    if isinstance(value, SimpleNamespace) or (is_dataclass(value) and not isinstance(value, type)):
        return _hash("record", digest_of_value(_attributes(value)))
    raise TypeError(f"it holds a {type(value).__name__}")
