"""The path-like family of Generalized Resolution Search (chapter 1 of Posta's thesis, 2012).

A *predicate* says that a variable takes one of a set of values, given as bits. A *clause* is a list
of predicates, and covers the points that satisfy them all. It is *nogood* if none of those is better
than the incumbent. The family's clause U covers only points that none of its nogoods covers.
"""

from collections.abc import Sequence
from typing import NamedTuple

Predicate = tuple[int, int]
Clause = Sequence[Predicate]


class Member(NamedTuple):
    clause: Clause
    mark: Predicate
    added: list[Predicate]
    """What it has added to U."""
    earlier: list[tuple[int, int]]
    """The domains that it has narrowed, as they were."""


class PathFamily:
    def __init__(self, sizes: Sequence[int]) -> None:
        """`sizes` are the numbers of the variables' values."""
        self.full = [(1 << size) - 1 for size in sizes]
        self.domains = self.full.copy()
        """The values that U leaves to each variable."""
        self.members: list[Member] = []
        self.path: dict[Predicate, tuple[int, int]] = {}
        """U in order: for each predicate, how many members it takes to include it, and its place."""
        self.is_complete = False

    def complement(self, predicate: Predicate) -> Predicate:
        return predicate[0], self.full[predicate[0]] ^ predicate[1]

    def meets(self, clause: Clause) -> bool:
        """Whether a clause with one predicate for each variable covers a point of U."""
        domains = self.domains
        return all(domains[variable] & values for variable, values in clause)

    def made_path_like(self, clause: Clause) -> Clause:
        """Proposition 1 of chapter 4: a predicate that U implies, but lacks, gives way to U's own."""
        implied = {
            variable
            for variable, values in clause
            if not self.domains[variable] & ~values
            and (variable, values) not in self.path
            and values != self.full[variable]
        }
        if not implied:
            return clause
        own = [predicate for predicate in self.path if predicate[0] in implied]
        return own + [predicate for predicate in clause if predicate[0] not in implied]

    def update(self, nogood: Clause) -> None:
        """Step 2 of Algorithm 3, for a nogood that meets U and keeps the family path-like.

        Of the predicates that can be marked, it takes the last.
        """
        clause = [predicate for predicate in nogood if predicate[1] != self.full[predicate[0]]]
        if all(predicate in self.path for predicate in clause):
            clause = sorted(self._resolvent(clause), key=self.path.__getitem__)
            if not clause:
                self.is_complete = True
                return
            rank = self.path[clause[-1]][0]
            while len(self.members) >= rank:
                self._remove_last()
        self._append(clause)

    def _resolvent(self, clause: Clause) -> set[Predicate]:
        """Algorithm 2."""
        resolvent = set(clause)
        for member in reversed(self.members):
            if (opposite := self.complement(member.mark)) in resolvent:
                resolvent.update(member.clause)
                resolvent -= {opposite, member.mark}
        return resolvent

    def _append(self, clause: Clause) -> None:
        *others, mark = (predicate for predicate in clause if predicate not in self.path)
        member = Member(clause, mark, [*others, self.complement(mark)], [])
        self.members.append(member)
        for variable, values in member.added:
            self.path[variable, values] = len(self.members), len(self.path)
            member.earlier.append((variable, self.domains[variable]))
            self.domains[variable] &= values

    def _remove_last(self) -> None:
        member = self.members.pop()
        for predicate in member.added:
            del self.path[predicate]
        for variable, values in reversed(member.earlier):
            self.domains[variable] = values
