"""The two ways to cut an LP file into tokens, and the signs of which one a file means.

In CPLEX's format an operator ends a name, so `a-b` is a difference and `2x` a term. Gurobi, SCIP,
HiGHS and PuLP put blanks between tokens and write names much as they are given, so there both are names.
"""

import re
from collections.abc import Container, Iterable
from typing import NamedTuple

_NUMBER = r"(?>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
_RELATION = r"->|[<>]=?|=[<>=]?"
_LETTER = r"[^-+<>=:*^\[\]\s]"
# Within brackets, a name may hold what would otherwise end it: `x[1,-2]`.
_NAME = rf"(?![.,;]){_LETTER}(?:\([^\s()<>=]{{0,255}}+\)|{_LETTER}|\[[^\s\]]{{0,255}}+\])*+"
_OPERATOR = rf"(?:[-+](?:{_NUMBER}|(?i:inf|infinity))?|[*^\[\]])(?!\S)"
_WORD = rf"(?!{_OPERATOR})(?:[^\s:;]++|[:;](?=\S))++"
_PLAIN_NAME = re.compile(rf"(?![0-9]){_NAME}")
_INNER_SIGN = re.compile(r"[-+](?<=\S.)")
_SPACED_SIGN = re.compile(r"[^\s:<>=]\s++[-+]\s")
_SIGNATURE = re.compile(
    r"(?:\\.*+\n){0,3}?\\ (?:LP format - for model browsing|SCIP STATISTICS|File written by HiGHS)"
)
_LIKE_PULP = re.compile(r"\\\* \S++ \*\\\n(?:Minimize|Maximize)\n\S++(?<=:)\s")


class Syntax(NamedTuple):
    comment: re.Pattern[str]
    token: re.Pattern[str]
    """Its groups are a number, a relation, a name and any other character."""

    def without_comments(self, text: str) -> str:
        return self.comment.sub(lambda match: " " + "\n" * match[0].count("\n"), text)


BY_OPERATORS = Syntax(
    re.compile(r"\\.*|/\*(?<!\S..)(?s:.*?)(\*/|\Z)"),
    re.compile(rf"({_NUMBER})|({_RELATION})|({_NAME})|([^\s;])"),
)
BY_BLANKS = Syntax(
    re.compile(r"\\(?<!\S.).*|/\*(?<!\S..)\s(?s:.*?)(\*/|\Z)"),
    re.compile(rf"({_NUMBER})(?!\S)|({_RELATION})(?!\S)|({_WORD})|([^\s;])"),
)


def names_its_writer(text: str) -> bool:
    """Whether the file starts with the comment of Gurobi, SCIP or HiGHS."""
    return bool(_SIGNATURE.match(text))


def starts_like_pulp(text: str) -> bool:
    """PuLP does not name itself, so a person may have written the same lines."""
    return bool(_LIKE_PULP.match(text))


def is_plain_name(word: str) -> bool:
    """Whether this is one name in both syntaxes."""
    return "\\" not in word and bool(_PLAIN_NAME.fullmatch(word))


def is_made_of(word: str, columns: Container[str]) -> bool:
    """Whether CPLEX would see terms of these columns here."""
    names = _names_in([word.partition("\\")[0]])
    return bool(names) and all(name in columns for name in names)


def joined_names(text: str) -> set[str]:
    """The words such as `a-b` that look like names in a file of unknown origin.

    The file has blanks around other signs, and `a` or `b` stands only within such words.
    """
    text = BY_OPERATORS.without_comments(text)
    if not (_INNER_SIGN.search(text) and _SPACED_SIGN.search(text)):
        return set()
    words = set(text.split())
    joined = {word for word in filter(_INNER_SIGN.search, words) if _has_sign_between_terms(word)}
    if not joined:
        return joined
    apart = set(_names_in(words - joined))
    return {word for word in joined if not apart.issuperset(_names_in([word]))}


def _names_in(words: Iterable[str]) -> list[str]:
    """The names that CPLEX sees in these words, without labels."""
    text = " ".join(word.rpartition(":")[2] for word in words)
    return [name for _, _, name, _ in BY_OPERATORS.token.findall(text) if name]


def _has_sign_between_terms(word: str) -> bool:
    """Not so in `1e-3` and `x[1,-2]`. A start such as `-x` or `3x` shows a sum, and not a name."""
    (number, _, name, _), *rest = BY_OPERATORS.token.findall(word) or [("",) * 4]
    has_sign = any(other in ("+", "-") for *_, other in rest)
    return has_sign and bool(name or (number and not rest[0][2]))
