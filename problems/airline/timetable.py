"""The tables of an instance, checked and indexed by name."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from ..errors import InputError, near_matches
from ..parameters import is_whole_number
from .records import (
    DAY,
    REFERENCES,
    SWITCHES,
    TABLES,
    TIMES,
    Aircraft,
    Airport,
    Fleet,
    Flight,
    Rules,
    Sector,
    Through,
)

_MOST_DAYS = 100
_MOST_MONEY = 10**12
_MOST_FERRIES = 5_000_000


class RowError(InputError):
    """A fault in one row, so that a reader can name its line."""

    def __init__(self, table: str, row: int, cause: str) -> None:
        super().__init__(f"Row {row} of the {table}: {cause}.")
        self.table, self.row, self.cause = table, row, cause


@dataclass(frozen=True)
class Timetable:
    airports: tuple[Airport, ...]
    fleets: tuple[Fleet, ...]
    aircraft: tuple[Aircraft, ...]
    flights: tuple[Flight, ...]
    through: tuple[Through, ...]
    sectors: tuple[Sector, ...]
    rules: Rules

    def __post_init__(self) -> None:
        if not self.aircraft:
            raise InputError("There are no aircraft.")
        for table in (*TABLES, "rules"):
            for row, record in enumerate(self.rows(table)):
                for cause in self._field_faults(record):
                    raise RowError(table, row, cause)
                if "name" in vars(record) and self.places[table][record.name] != row:
                    raise RowError(table, row, f"the name '{record.name[:40]}' is used twice")
        for fault in self._row_faults():
            raise RowError(*fault)
        self._check_size()

    def rows(self, table: str) -> tuple[Any, ...]:
        return (self.rules,) if table == "rules" else getattr(self, table)

    @cached_property
    def places(self) -> dict[str, dict[str, int]]:
        """For each table with names, the first row that has each."""
        return {
            table: {record.name: row for row, record in [*enumerate(self.rows(table))][::-1]}
            for table in TABLES
            if table != "sectors"
        }

    @cached_property
    def markets(self) -> tuple[Flight | Through, ...]:
        """The groups of passengers, each of which is carried once at most."""
        return (*self.flights, *self.through)

    @cached_property
    def cancellations(self) -> int:
        """The cost of cancelling everything."""
        return sum(market.cancellation for market in self.markets)

    @cached_property
    def legs(self) -> list[tuple[int, int]]:
        """The two flights of each one-stop flight."""
        place = self.places["flights"]
        return [(place[each.first], place[each.second]) for each in self.through]

    @cached_property
    def joined(self) -> frozenset[int]:
        return frozenset(leg for pair in self.legs for leg in pair)

    @cached_property
    def minutes(self) -> dict[tuple[int, int], int]:
        """The sectors' flying times, in both directions."""
        place = self.places["airports"]
        there = {(place[s.origin], place[s.destination]): s.minutes for s in self.sectors}
        return there | {(b, a): minutes for (a, b), minutes in there.items()}

    @cached_property
    def end(self) -> int:
        return max(each.due for each in self.aircraft)

    @cached_property
    def delays(self) -> list[int]:
        return sorted({0, *(self.rules.delay_steps if self.rules.delays else ())})

    @cached_property
    def ferry_times(self) -> frozenset[int]:
        """Even the basic model may ferry when an airport reopens, so that the timetable can resume."""
        times = {each.reopens for each in self.airports if each.reopens is not None}
        if self.rules.ferries:
            start = min(each.ready for each in self.aircraft)
            times.update(range(start, self.end, self.rules.ferry_interval))
        return frozenset(times)

    def _field_faults(self, record: Any) -> Iterator[str]:
        for spec in fields(record):
            key, value = spec.name, getattr(record, spec.name)
            if key == "name" or key in REFERENCES:
                if not isinstance(value, str) or not value:
                    yield f"{key} must be some text"
                elif key in REFERENCES and value not in self.places[REFERENCES[key]]:
                    near = near_matches(value, self.places[REFERENCES[key]])[:1]
                    hint = "".join(f"; did you mean '{name}'" for name in near)
                    yield f"'{value[:40]}' is not among the {REFERENCES[key]}{hint}"
            elif key in SWITCHES:
                if not isinstance(value, bool):
                    yield f"{key} must be true or false"
            elif value is not None or spec.default is not None:
                least = int(key in ("minutes", "ferry_interval", "delay_steps"))
                for number in value if key == "delay_steps" else [value]:
                    if not is_whole_number(number) or not least <= number <= 10**9:
                        yield f"{key} must be a whole number from {least} to 10^9, not {number}"
                    elif key in TIMES and number >= _MOST_DAYS * DAY:
                        yield f"{key} must lie within {_MOST_DAYS} days"

    def _row_faults(self) -> Iterator[tuple[str, int, str]]:
        for row, airport in enumerate(self.airports):
            if (airport.closes is None) != (airport.reopens is None):
                yield "airports", row, "give both closes and reopens, or neither"
        for table, before, after in (
            ("airports", "closes", "reopens"),
            ("aircraft", "ready", "due"),
            ("flights", "departs", "arrives"),
        ):
            for row, values in enumerate(map(vars, self.rows(table))):
                if values[before] is not None and values[after] <= values[before]:
                    yield (
                        table,
                        row,
                        f"{after} must be later than {before}. The next day is HH:MM+1",
                    )
        for table in ("flights", "sectors"):
            for row, record in enumerate(self.rows(table)):
                if record.origin == record.destination:
                    yield table, row, "origin and destination are the same"
        pairs: dict[frozenset[str], int] = {}
        for row, sector in enumerate(self.sectors):
            if pairs.setdefault(frozenset((sector.origin, sector.destination)), row) != row:
                yield "sectors", row, "this sector is listed twice. One row serves both directions"
        owners: dict[int, int] = {}
        for row, legs in enumerate(self.legs):
            first, second = (self.flights[leg] for leg in legs)
            if first.destination != second.origin or first.arrives > second.departs:
                yield "through", row, f"'{second.name}' does not follow on from '{first.name}'"
            if first.fleet != second.fleet:
                yield "through", row, "its legs belong to different fleets"
            if any(owners.setdefault(leg, row) != row for leg in legs):
                yield "through", row, "one of its legs is part of another one-stop flight"

    def _check_size(self) -> None:
        """Within this much money, all sums are exact in the solvers' floats and the kernels' integers."""
        rules = self.rules
        a_head = int(rules.spill_cost) + int(rules.delay_cost) * int(self.delays[-1])
        most = sum(
            float(each.passengers) * (int(each.fare) + a_head) + each.cancellation + rules.swap_cost
            for each in self.markets
        )
        rates = [fleet.cost for fleet in self.fleets]
        rates += [airport.parking + airport.overnight // DAY + 1 for airport in self.airports]
        if most + float(max(rates)) * len(self.aircraft) * (self.end + DAY) > _MOST_MONEY:
            raise InputError("The money at stake may exceed 10^12. Use a larger unit.")
        if len(self.ferry_times) * len(self.minutes) * len(self.fleets) > _MOST_FERRIES:
            raise InputError(
                f"There would be more than {_MOST_FERRIES:,} ferry flights to choose from. "
                "Raise ferry_interval, or list fewer sectors."
            )
