"""Where compiled code is kept."""

import os
import tempfile
from functools import cache
from pathlib import Path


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


@cache
def scratch_folder() -> Path:
    """A temporary folder on this machine that all of the user's processes share."""
    folder = Path(tempfile.gettempdir(), f"boundbench-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    # Code is loaded from here, so a folder that someone else made under this name will not do.
    return folder if folder.lstat().st_uid == os.getuid() else Path(tempfile.mkdtemp())
