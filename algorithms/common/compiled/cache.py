"""Where compiled code is kept."""

import os
from functools import cache
from pathlib import Path

from ....problems.reading.paths import scratch_folder


@cache
def cache_folder() -> Path:
    """`BOUNDBENCH_CACHE`, else the user's cache folder, else (if those are read-only) a scratch one."""
    base = os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()
    folder = Path(os.environ.get("BOUNDBENCH_CACHE") or Path(base, "boundbench")).absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return scratch_folder()
    return folder if os.access(folder, os.W_OK) else scratch_folder()
