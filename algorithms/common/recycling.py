"""Old nogoods, kept so that they need not be found again (section 4.1 of Posta's thesis)."""

from collections import deque

from .path_family import Clause, PathFamily


class Recycling:
    """`parts[k]` has the clauses that meet U up to the family's first k members, and no further.

    So only the last part is searched, and only the parts of changed members are sorted anew.
    """

    def __init__(self, family: PathFamily, capacity: int, most_new: int) -> None:
        self._family, self._capacity, self._most_new = family, capacity, most_new
        self.parts: list[dict[int, Clause]] = [{}]
        self._ages: deque[int] = deque()
        self._count = 0

    def add(self, clause: Clause) -> None:
        """It must meet U. When there is no room, the oldest goes."""
        self._count += 1
        self.parts[-1][self._count] = clause
        self._ages.append(self._count)
        if len(self._ages) > self._capacity:
            oldest = self._ages.popleft()
            for part in self.parts:
                part.pop(oldest, None)

    def find(self) -> Clause | None:
        """The clause that meets U and narrows the fewest domains, if those are few enough."""
        domains, best, fewest = self._family.domains, None, self._most_new + 1
        for clause in self.parts[-1].values():
            new = sum(1 for variable, values in clause if domains[variable] & ~values)
            if new < fewest:
                best, fewest = clause, new
        return best

    def follow(self) -> None:
        """After the family's last member has been added, perhaps in place of several."""
        family, count = self._family, len(self._family.members)
        clauses = {age: clause for part in self.parts[count - 1 :] for age, clause in part.items()}
        meeting = {age: clauses.pop(age) for age in list(clauses) if family.meets(clauses[age])}
        self.parts[count - 1 :] = [clauses, meeting]
