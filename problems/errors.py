"""The ways in which something a user hands over can be wrong."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, option or configuration is wrong. The message is complete without a traceback."""


class InvalidSolutionError(ValueError):
    """A solution is malformed, or breaks a constraint of its instance."""


class MalformedSolutionError(InvalidSolutionError, InputError):
    """It does not have the shape of a solution, so nothing is known about its feasibility."""


def near_matches(name: str, known: Iterable[str]) -> list[str]:
    """The known names of which `name` is the last part, or else the one that it may misspell."""
    by_lower_case = {option.lower(): option for option in known}
    endings = [key for key in by_lower_case if key.endswith("/" + name.lower())]
    matches = endings or get_close_matches(name.lower(), by_lower_case, n=1)
    return [by_lower_case[match] for match in matches]


def unknown_name(what: str, name: object, known: Iterable[str]) -> InputError:
    """An error for a name that is not among the known ones, with the near match if there is one."""
    options = sorted(known)
    match = "' or '".join(near_matches(str(name), options))
    if match:
        return InputError(f"Unknown {what} '{name}'. Did you mean '{match}'?")
    return InputError(f"Unknown {what} '{name}'. Known: {', '.join(options) or 'none'}.")
