"""Finding the instance that a user's table means by a name."""

from collections import defaultdict
from collections.abc import Iterable

from ...problems.reading.paths import bare_name
from ..store.records import Result


class AmbiguousNameError(LookupError):
    """Its text is a clause, to follow the file and line."""


def full_name(name: str, sense: str, fingerprint: str) -> str:
    """How reports show one of several instances that share a name."""
    return f"{name} ({sense} {fingerprint[:6]})"


class InstanceNames:
    def __init__(self, results: Iterable[Result]) -> None:
        self._named: dict[str, dict[tuple[str, str], Result]] = defaultdict(dict)
        for r in results:
            for name in (_short(r.instance), full_name(r.instance, r.sense, r.fingerprint)):
                self._named[name][r.fingerprint, r.sense] = r

    def find(self, name: str, problem: str, sense: str | None) -> Result | None:
        """A run on that instance. A folder and a file's ending may stand with the name."""
        fitting = [
            result
            for result in (self._named.get(name) or self._named.get(_short(name), {})).values()
            if problem.lower() in ("", result.problem.lower()) and sense in (None, result.sense)
        ]
        fitting = [result for result in fitting if result.instance == name] or fitting
        if len(fitting) > 1:
            choices = sorted(
                f"'{full_name(r.instance, r.sense, r.fingerprint)}' of {r.problem}" for r in fitting
            )
            raise AmbiguousNameError(
                f"'{name}' fits {len(fitting)} instances: {', '.join(choices[:4])}. "
                "Write the name in that way, or add a column 'problem' or 'sense'"
            )
        return fitting[0] if fitting else None


def _short(name: str) -> str:
    return bare_name(name.replace("\\", "/").rpartition("/")[2])
