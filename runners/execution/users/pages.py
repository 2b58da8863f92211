"""Taking a fork's page faults before its clock starts. Linux allows it from version 5.14."""

import ctypes
import mmap
import os
from contextlib import suppress
from pathlib import Path

import numpy as np

_POPULATE_READ, _POPULATE_WRITE = 22, 23
_LARGEST_COPIED = 2**26
"""A longer stretch is most likely a table or an instance, which is only read."""

Stretch = tuple[int, int, int]
"""Its address, its length, and the advice that brings it in."""


def resident_pages() -> list[Stretch]:
    """What this process has in memory. A fork that claims just this is as large as it is."""
    stretches: list[Stretch] = []
    with suppress(OSError), Path("/proc/self/pagemap").open("rb", buffering=0) as table:
        for line in Path("/proc/self/maps").read_bytes().splitlines():
            span, rights, _ = line.split(maxsplit=2)
            start, end = (int(address, 16) // mmap.PAGESIZE for address in span.split(b"-"))
            if rights[:1] != b"r" or rights[3:] != b"p" or end - start > 2**20:
                continue
            entries = os.pread(table.fileno(), 8 * (end - start), 8 * start)
            # The highest bit of an entry says that the page is present.
            present = np.zeros(len(entries) // 8 + 2, dtype=np.bool_)
            present[1:-1] = np.frombuffer(entries, np.int64) < 0
            edges = ((present[1:] != present[:-1]).nonzero()[0] + start) * mmap.PAGESIZE
            for first, last in edges.reshape(-1, 2).tolist():
                copied = rights[1:2] == b"w" and last - first <= _LARGEST_COPIED
                stretches.append(
                    (first, last - first, _POPULATE_WRITE if copied else _POPULATE_READ)
                )
    return stretches


def claim_pages(stretches: list[Stretch]) -> None:
    """Where the system refuses, the faults come as the pages are used."""
    advise = ctypes.CDLL(None).madvise
    advise.argtypes = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int
    for stretch in stretches:
        advise(*stretch)
