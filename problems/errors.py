"""The two ways in which something a user hands over can be wrong."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, option or configuration is wrong. The message is complete without a traceback."""


class InvalidSolutionError(ValueError):
    """A solution is malformed, or breaks a constraint of its instance."""


def near_match(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most probably a misspelling or the last part of."""
    by_lower_case = {option.lower(): option for option in known}
    endings = [key for key in by_lower_case if key.endswith("/" + name.lower())]
    matches = endings or get_close_matches(name.lower(), by_lower_case, n=1)
    return by_lower_case[matches[0]] if matches else None


def unknown_name(what: str, name: object, known: Iterable[str]) -> InputError:
    """An error for a name that is not among the known ones, with the near match if there is one."""
    options = sorted(known)
    namesakes = [option for option in options if option.endswith(f"/{name}")]
    match = "' or '".join(namesakes) or near_match(str(name), options)
    if match:
        return InputError(f"Unknown {what} '{name}'. Did you mean '{match}'?")
    return InputError(f"Unknown {what} '{name}'. Known: {', '.join(options) or 'none'}.")
