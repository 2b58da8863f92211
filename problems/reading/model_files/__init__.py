"""A `MipModel` from MPS, LP and OPB files, and into MPS and LP files."""

import re
from pathlib import Path

from ...errors import InputError
from ...mip_model import MipModel
from ..text import read_text
from .assembly import LineError
from .lp import parse_lp
from .mps import parse_mps
from .opb import parse_opb
from .writing import lp_text, mps_text

__all__ = ["lp_text", "model_format", "mps_text", "parse_model", "read_model"]

_PARSERS = {"mps": parse_mps, "lp": parse_lp, "opb": parse_opb}
_SENSE = r"(min|max)(imi[sz]e|imum)?\b"
# The surer signs come first: they are about how the file starts, after its comments.
_SIGNS = (
    ("lp", rf"\A(\s*+\\.*+)*+\s*+{_SENSE}(?!\s*:)"),
    ("opb", r"\A\s*+\*\s*+#variable="),
    (
        "opb?",
        r"\A(\s*+\*.*+)*+\s*+((min|max|soft)\s*:|[-+]?\s*+\d++[\s*]*+~?[a-z])[-+*~<>=.\w\s]*+;",
    ),
    ("mps", r"^[ \t]*+ROWS[ \t]*+$|^[ \t]*+ROWS\s+[NLGE][ \t]"),
    ("lp", rf"^[ \t]*+{_SENSE}"),
)


def model_format(text: str, path: Path) -> str | None:
    """`mps`, `lp` or `opb`, if this text of the file looks like one of them."""
    form = next((form for form, sign in _SIGNS if re.search(sign, text, re.I | re.M)), None)
    # The same lines are a model in lp_solve's format, but with continuous columns.
    if form == "opb?" and ".opb" not in path.name.lower():
        raise InputError(
            f"{path}: this is OPB without its header, or lp_solve's format, which is not supported. "
            "If all its variables are 0-1, name it *.opb or set format=opb."
        )
    return form and form.removesuffix("?")


def parse_model(text: str, form: str, origin: str | Path = "the model") -> MipModel:
    """`form` is `mps`, `lp` or `opb`. A refusal starts with `origin`."""
    try:
        return _PARSERS[form](text)
    except LineError as error:
        raise InputError(f"{origin}, line {error.line}: {error}.") from None
    except InputError as error:
        raise InputError(f"{origin}: {error}.") from None


def read_model(path: Path) -> MipModel:
    """The model of an MPS, LP or OPB file, which may be compressed."""
    text = read_text(path)
    if (form := model_format(text, path)) is None:
        raise InputError(f"{path}: not an MPS, LP or OPB file.")
    return parse_model(text, form, path)
