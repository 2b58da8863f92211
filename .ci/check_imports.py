"""Fail if a source file imports against the direction that `docs/architecture.md` lays down."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

_PLATFORM = {"ray", "hydra", "omegaconf", "mlflow"}
FORBIDDEN = {
    "problems": {"algorithms", "analysis", "runners", "numba", *_PLATFORM},
    "algorithms": {"analysis", "runners", *_PLATFORM},
    "analysis": {"algorithms", "runners", *_PLATFORM},
    "runners": set(),
}


def imported(path: Path, root: Path) -> Iterator[tuple[int, list[str]]]:
    """Each import's line and dotted name. A relative one is spelt from the top of the checkout."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = list(path.relative_to(root).parts[: -node.level]) if node.level else []
            base += node.module.split(".") if node.module else []
            yield from ((node.lineno, [*base, alias.name]) for alias in node.names)


def faults(root: Path) -> Iterator[str]:
    families = {path.parent.name for path in root.glob("problems/*/__init__.py")}
    for package, forbidden in FORBIDDEN.items():
        for path in sorted((root / package).rglob("*.py")):
            for line, name in imported(path, root):
                # Source imports itself relatively, and the platform knows no family.
                of_a_family = name[0] in ("problems", "algorithms") and families & set(name[1:2])
                if name[0] in {"boundbench", *forbidden} or (
                    of_a_family and package in ("runners", "analysis")
                ):
                    yield f"{path.relative_to(root)}:{line}: may not import {'.'.join(name)}"


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1] if sys.argv[1:] else "."))) or 0)
