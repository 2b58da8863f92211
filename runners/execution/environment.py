"""The software and hardware on which a run took place."""

import hashlib
import json
import platform
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

_PACKAGES = ("boundbench", "highspy", "numba", "numpy", "scipy")


@cache
def describe_environment() -> dict[str, str]:
    return {
        "boundbench": metadata.version("boundbench"),
        "commit": _own_commit(),
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.release()}",
        "host": platform.node(),
        "cpu": _cpu_model(),
    }


@cache
def describe_build() -> dict[str, str]:
    """What must be the same on every node of a cluster, and this node's name."""
    digest, root = hashlib.sha256(), Path(__file__).parents[2]
    for package in ("problems", "algorithms", "runners"):
        for file in sorted((root / package).rglob("*.py")):
            digest.update(file.read_bytes())
    versions = {name: metadata.version(name) for name in _PACKAGES}
    return {"host": platform.node(), **versions, "boundbench source": digest.hexdigest()[:12]}


def git_commit(folder: Path) -> str:
    """The commit checked out in a folder, with `-dirty` if files differ from it; or nothing."""
    command = ["git", "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"]
    try:
        return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout.strip()
    except OSError:
        return ""


def _own_commit() -> str:
    checkout = Path(__file__).parents[2]
    if (checkout / ".git").exists():
        return git_commit(checkout)
    # pip notes the commit of what it installs from a repository.
    origin = json.loads(metadata.distribution("boundbench").read_text("direct_url.json") or "{}")
    return str(origin.get("vcs_info", {}).get("commit_id", ""))[:12]


def _cpu_model() -> str:
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
