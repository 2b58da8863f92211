"""The value of `algorithm=`, in all the ways that Hydra's group does not take by itself."""

import hashlib
import re
from fnmatch import fnmatchcase
from pathlib import Path

import yaml

from ...problems import InputError
from ...problems.reading.text import read_text

_PART = re.compile(r"""(?:'[^']*'|"[^"]*"|\((?:[^()]|\([^()]*\))*\)|[^,])+""")


def spell_out(value: str, options: list[str], folder: Path) -> str:
    """Lists and globs become a plain sweep. A function or a YAML file gets a config in `folder`."""
    if value == "null" or "${" in value:
        return value
    inner = re.fullmatch(r"\[(.*)\]|choice\((.*)\)", value)
    parts = [
        part.strip().strip("'\"")
        for part in _PART.findall(inner[1] or inner[2] or "" if inner else value)
    ]
    names = [name for part in parts for name in _names(part, options, folder)]
    if not names:
        raise InputError(f"algorithm={value} names no algorithm. 'boundbench list' shows them.")
    return ",".join(dict.fromkeys(names))


def _names(part: str, options: list[str], folder: Path) -> list[str]:
    if "*" in part:
        wanted, _, unwanted = re.sub(r"^glob\((.*)\)$", r"\1", part).partition("exclude=")
        include, exclude = (re.findall(r"[\w*?/.-]+(?![\w=])", text) for text in (wanted, unwanted))
        # These two need more than their names.
        exclude += ["python", "command"]
        return [
            name
            for name in options
            if any(fnmatchcase(name, p) for p in include)
            and not any(fnmatchcase(name, p) for p in exclude)
        ]
    path = Path(part).expanduser()
    if ":" in part:
        content = yaml.safe_dump({"name": part})
    elif path.suffix in (".yaml", ".yml") and part.removesuffix(".yaml") not in options:
        content = read_text(path)
    elif path.suffix == ".py":
        raise InputError(f"Name the function too: algorithm={part}:FUNCTION.")
    else:
        return [part]
    name = "_" + hashlib.sha256(content.encode()).hexdigest()[:12]
    (folder / "algorithm").mkdir(exist_ok=True)
    (folder / "algorithm" / f"{name}.yaml").write_text(content, encoding="utf-8")
    return [name]
