"""Fail if an import goes against the direction that `docs/architecture.md` lays down, or in a circle."""

import ast
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

MAY_IMPORT = {
    "problems": set(),
    "algorithms": {"problems"},
    "analysis": {"problems"},
    "runners": {"problems", "algorithms", "analysis"},
}
ROOMS = {
    "cli": {"", "planning", "cluster", "tracking", "results", "execution", "store"},
    "": {"planning", "cluster", "tracking", "results", "execution", "store"},
    "planning": {"results", "execution", "store"},
    "cluster": {"execution", "store"},
    "tracking": {"results", "execution", "store"},
    "results": {"store"},
    "execution": {"store"},
    "store": set(),
}
"""What each room of `runners` may import. The one without a name is its top level."""
HOMES = {
    "ray": ("runners.cluster",),
    "mlflow": ("runners.tracking",),
    "sqlalchemy": ("runners.tracking",),
    "hydra": ("runners.planning.sweep", "runners.planning.overrides"),
    "hydra_plugins": ("runners.planning.sweep",),
    "omegaconf": ("runners.planning.sweep", "runners.planning.overrides"),
    "numba": ("algorithms.common.compiled", "runners.execution"),
    "llvmlite": ("algorithms.common.compiled",),
    "boundbench": (),
}
"""Where alone a library may be imported. The source imports itself relatively."""
MACHINERY = "algorithms.common.compiled"


def imported(path: Path, root: Path) -> Iterator[tuple[int, str]]:
    """Each import's line and dotted name. A relative one is spelt from the top of the checkout."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = list(path.relative_to(root).parts[: -node.level]) if node.level else []
            base += node.module.split(".") if node.module else []
            yield from ((node.lineno, ".".join([*base, alias.name])) for alias in node.names)


def within(name: str, *places: str) -> bool:
    return any(f"{name}.".startswith(f"{place}.") for place in places)


def is_allowed(module: str, name: str, families: set[str], rooms: set[str]) -> bool:
    (package, own, *_), (top, part, *_) = f"{module}.".split("."), f"{name}.".split(".")
    if top in HOMES:
        return within(module, *HOMES[top])
    if top not in MAY_IMPORT:
        return True
    if top != package and top not in MAY_IMPORT[package]:
        return False
    if top == "runners":
        own, part = (each if each in rooms else "" for each in (own, part))
        return own == part or part in ROOMS.get(own, ())
    if within(module, MACHINERY) and within(name, "algorithms.common"):
        return within(name, MACHINERY)
    knows_no_family = within(module, "runners", "analysis", "problems.reading")
    return not (knows_no_family and part in families)


def faults(root: Path) -> Iterator[str]:
    families = {path.parent.name for path in root.glob("problems/*/__init__.py")} - {"reading"}
    rooms = {path.parent.name for path in root.glob("runners/*/*.py")}
    paths = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for package in MAY_IMPORT
        for path in sorted((root / package).rglob("*.py"))
    }
    needs: dict[str, set[str]] = {module: set() for module in paths}
    for module, path in paths.items():
        for line, name in imported(path, root):
            if not is_allowed(module, name, families, rooms):
                yield f"{path.relative_to(root)}:{line}: may not import {name}"
            needs[module] |= {name if name in paths else name.rpartition(".")[0]} & paths.keys()
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        yield f"These import one another: {', '.join(error.args[1])}"


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1] if sys.argv[1:] else "."))) or 0)
