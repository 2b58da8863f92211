"""A user's own files: found, fingerprinted, carried to other machines, and imported there."""

import ast
import hashlib
import importlib.util
import os
import site
import sys
import sysconfig
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module, metadata
from pathlib import Path
from types import ModuleType
from typing import Any

from .errors import InputError, unknown_name
from .reading.paths import scratch_folder, suggest_path

_imported: dict[str, tuple[Path, bytes]] = {}
"""For each of users' top-level modules, the folder and the source that it was imported from."""
_folders: list[str] = []


@dataclass(frozen=True)
class Code:
    """Files as they were when they were read, by their paths below `folder`. The first is the main one."""

    folder: Path
    files: dict[str, bytes]

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256()
        for name, content in self.files.items():
            digest.update(f"{name} {len(content)}".encode() + content)
        return digest.hexdigest()[:16]

    def locate(self) -> Path:
        """The folder itself while it has these files; after an edit, or on another machine, a copy."""
        paths = {self.folder / name: content for name, content in self.files.items()}
        if self.folder.is_dir() and all(
            p.is_file() and p.read_bytes() == c for p, c in paths.items()
        ):
            return self.folder
        copy = scratch_folder() / f"code-{self.digest}"
        if not copy.exists():
            draft = Path(tempfile.mkdtemp(dir=scratch_folder()))
            for name, content in self.files.items():
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                (draft / name).write_bytes(content)
                (draft / name).chmod(0o700)
            # Another process may have been quicker.
            with suppress(OSError):
                draft.rename(copy)
        return copy

    def module(self) -> ModuleType:
        """Import the main file. The modules beside it can be imported from then on."""
        folder, main = self.locate(), next(iter(self.files))
        sources: dict[str, bytes] = {}
        for file, content in self.files.items():
            top = Path(file).parts[0].removesuffix(".py")
            sources[top] = sources.get(top, b"") + content
        own = [top for top in sources if top in _imported or not _belongs_to_another(top, folder)]
        name = Path(main).stem if Path(main).stem in own else f"boundbench_user_{self.digest}"
        # Modules of the same name from another folder, or from before an edit, must go.
        stale = [top for top in own if _imported.get(top) != (self.folder, sources[top])]
        for loaded in [m for m in sys.modules if stale and m.partition(".")[0] in [*stale, name]]:
            del sys.modules[loaded]
        _imported.update({top: (self.folder, sources[top]) for top in own})

        # Behind the libraries, so that a file called random.py breaks none of them.
        _folders[:] = dict.fromkeys([str(folder), *_folders])
        sys.path[:] = [*(entry for entry in sys.path if entry not in _folders), *_folders]
        if name not in sys.modules:
            module = sys.modules[name] = ModuleType(name)
            module.__file__ = str(folder / main)
            try:
                # From the bytes themselves: cached bytecode can miss a quick edit.
                exec(compile(self.files[main], module.__file__, "exec"), vars(module))
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]


def read_code(path: Path) -> Code:
    """A Python file, with the modules and packages beside it that it imports, directly or not."""
    if not path.is_file():
        raise InputError(f"There is no file '{path}'.{suggest_path(path)}")
    folder, files = path.absolute().parent, [path.absolute()]
    for file in files:
        try:
            tree = ast.parse(file.read_bytes(), os.path.relpath(file))
        except (SyntaxError, ValueError) as error:
            raise InputError(f"{os.path.relpath(file)}: {error}.") from None
        for node in ast.walk(tree):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            names += [node.module] if isinstance(node, ast.ImportFrom) and node.module else []
            for top in (folder / name.partition(".")[0] for name in names):
                found = [top.with_suffix(".py"), *sorted(top.rglob("*.py"))]
                files += [each for each in found if each.is_file() and each not in files]
    return Code(folder, {file.relative_to(folder).as_posix(): file.read_bytes() for file in files})


def find_code(reference: str) -> Code | None:
    """The code behind `file.py:NAME`, or `None` for `package.module:NAME`."""
    where, colon, _ = reference.rpartition(":")
    if not colon:
        raise InputError(f"'{reference}' must be FILE.py:NAME or MODULE:NAME.")
    return read_code(Path(where).expanduser()) if where.endswith(".py") else None


def load_object(reference: str, code: Code | None) -> Any:
    """What `file.py:NAME` or `package.module:NAME` names. Any failure to import is the user's input."""
    where, _, name = reference.rpartition(":")
    try:
        module = code.module() if code else import_module(where)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"Importing '{where}' fails with {type(error).__name__}: {error}"
        ) from None
    if not hasattr(module, name):
        raise unknown_name(
            f"name in {where}:", name, [n for n in vars(module) if not n.startswith("_")]
        )
    return getattr(module, name)


def entry_points(group: str) -> dict[str, str]:
    """What installed packages register under `boundbench.GROUP`, as `package.module:NAME`."""
    return {point.name: point.value for point in metadata.entry_points(group=f"boundbench.{group}")}


@cache
def is_installed(file: str) -> bool:
    """Whether a file belongs to Python or to an installed package."""
    folders = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    in_a_site = not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)
    return in_a_site or any(map(Path(file).is_relative_to, folders))


def _belongs_to_another(name: str, folder: Path) -> bool:
    try:
        spec = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return True
    places = [] if spec is None else [spec.origin or "", *(spec.submodule_search_locations or ())]
    return bool(places) and not any(Path(place).is_relative_to(folder) for place in places)
