"""The one door to the files that rest on numba's private classes.

If those fail, `FAULT` says why. Algorithms can then still be imported and described, but not run.
"""

__all__ = ["FAULT", "dispatchers", "intrinsics", "struct_typing"]

FAULT: str | None = None

try:
    from . import dispatchers, intrinsics, struct_typing

    dispatchers.cached_dispatcher(lambda: None)
    dispatchers.offer_to_kernels(lambda: None)
except Exception as error:
    FAULT = f"{type(error).__name__}: {error}"
