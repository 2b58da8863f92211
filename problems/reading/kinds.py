"""What kind of file a text is, for the message that refuses it."""

import re
from collections.abc import Callable
from typing import NamedTuple

from .point_table import is_point_table
from .tsplib import is_tsplib

_HEAD = 200_000


class Kind(NamedTuple):
    title: str
    fits: Callable[[str], bool]
    formats: tuple[str, ...] = ()
    """What the families that read it call it."""
    advice: str = "No family reads it."


def _lines(*patterns: str) -> Callable[[str], bool]:
    """Whether each pattern starts some line. A blank in a pattern is any blank within a line."""
    flags = re.IGNORECASE | re.MULTILINE
    starts = [rf"^ *+(?:{pattern})".replace(" ", r"[^\S\n]") for pattern in patterns]
    return lambda text: all(re.search(start, text, flags) for start in starts)


def _is_result_table(text: str) -> bool:
    for line in text.lstrip().lower().split("\n", 5)[:5]:
        cells = {cell.strip(' "') for cell in re.split("[,;\t]", line)}
        if cells & {"instance", "inputfilename"} and cells & {"solver", "solvername", "algorithm"}:
            return True
    return False


_SOLUTION = (
    r"=obj= |# *objective +value *=|solution +status:|objective +value:|model +status *$"
    r"|[a-z][^\n]{0,60}- objective +value |s +(optimum +found|satisfiable)|v +-?x?\d+( +-?x?\d+)* *$"
)
_OPB = r"\* *#variable=|(min: *)?[-+]?\d+[*]? *~?x\d+ [^\n]*; *$"
_KINDS = (
    Kind("JSON", lambda text: bool(re.match(r'\s*(\[\s*)*+(\{\s*["}]|(?<=\[)[-\d"])', text))),
    Kind("XML or HTML", lambda text: bool(re.match(r"\s*<(\?xml|!doctype|html)", text, re.I))),
    Kind(
        "a Git LFS pointer",
        _lines(r"oid sha256:"),
        advice="Fetch the file itself with 'git lfs pull'.",
    ),
    Kind("an MPS model", _lines(r"ROWS *$", r"[NLGE] +\S"), ("mps",)),
    Kind(
        "an LP model",
        _lines(r"(min|max)(imi[sz]e|imum)?\b", r"(subject +to|such +that|s\.?t\.?)(?!\w)"),
        ("lp",),
    ),
    Kind("an OPB model", _lines(_OPB), ("opb",)),
    Kind(
        "a DIMACS CNF or WCNF formula",
        _lines(r"p +w?cnf +\d|h( +-?\d+)+ +0 *$"),
        ("cnf", "wcnf"),
    ),
    Kind("a PACE hitting set file", _lines(r"p +hs +\d"), ("pace",)),
    Kind("a DIMACS or PACE graph", _lines(r"p +(edge|col|sp|ds|td|tw) +\d")),
    Kind("a TSPLIB file", is_tsplib, ("tsplib",)),
    Kind("a UflLib file", _lines("FILE:", r"\d+ +\d+ +0\b"), ("simple",)),
    Kind(
        "a .solu file of reference values",
        _lines(r"=(opt|best|inf|unkn)= +\S"),
        advice="Leave it beside the instances that it names.",
    ),
    Kind(
        "a .dec file of a model's blocks",
        _lines(r"NBLOCKS\b", r"BLOCK +\d"),
        advice="Leave it beside its model, or name it with decomposition=FILE.",
    ),
    Kind("a solution", _lines(_SOLUTION), advice="'boundbench check' takes it after its instance."),
    Kind("a table of results", _is_result_table, advice="'boundbench report' reads it."),
    Kind("a table of points", is_point_table, ("points",)),
)


def declares_its_kind(text: str) -> bool:
    """Whether it has a problem line as in DIMACS and PACE, which no title would be."""
    return _lines(r"p +[a-z]+( +\d+){2,3} *$")(text)


def kinds_of(text: str) -> list[Kind]:
    """The likeliest first. Files of bare numbers show no kind."""
    return [kind for kind in _KINDS if kind.fits(text[:_HEAD])]
