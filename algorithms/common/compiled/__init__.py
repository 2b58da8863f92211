"""The numba machinery under the kernels: decorators, their cache, structs and vector loops.

There is no mathematics here, and no import from the rest of `common`.
"""
