"""What a planner states: ports, ships and passages. Each record is a line of the file."""

from dataclasses import dataclass, field
from typing import Any, Protocol

from ..errors import InputError
from ..parameters import Parameters

MOST_DAYS = 2000
MOST_VESSELS = 1000


def _quantity(minimum: int = 0, **default: int | None) -> Any:
    return _within(minimum, 10**10, default)


def _money(**default: float | None) -> Any:
    return _within(0, 10**12, default)


def _days(**default: int | None) -> Any:
    return _within(1, MOST_DAYS, default)


def _within(minimum: int, maximum: int, default: dict[str, Any]) -> Any:
    return field(metadata={"minimum": minimum, "maximum": maximum}, **default)


class RecordError(InputError):
    """A record does not fit the others. A reader can look up its line."""

    def __init__(self, message: str, record: Parameters | None = None) -> None:
        super().__init__(message)
        self.record = record


@dataclass(frozen=True)
class Source(Parameters):
    """It loads at most `quota` a day."""

    name: str
    quota: int | None = _quantity(default=None)


@dataclass(frozen=True)
class Destination(Parameters):
    """A customer, whose stock must stay from 0 to `capacity`, and should stay from `low` to `high`.

    Each unit outside that band costs `penalty` a day, and beyond the margin `severe_penalty` instead.
    """

    name: str
    stock: int = _quantity()
    consumption: int = _quantity()
    low: int = _quantity(default=0)
    high: int | None = _quantity(default=None)
    penalty: float = _money(default=0.0)
    low_margin: int = _quantity(default=0)
    high_margin: int = _quantity(default=0)
    severe_penalty: float | None = _money(default=None)
    capacity: int | None = _quantity(default=None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.high is not None and self.high < self.low:
            raise InputError("high must be at least low.")
        if self.severe_penalty is not None and self.severe_penalty < self.penalty:
            raise InputError("severe_penalty must be at least penalty.")
        if self.capacity is not None and self.stock > self.capacity:
            raise InputError("stock must be at most capacity.")


@dataclass(frozen=True)
class Season(Parameters):
    """From `first_day` on, a destination has another consumption."""

    destination: str
    first_day: int = _days()
    consumption: int = _quantity()


@dataclass(frozen=True)
class Depot(Parameters):
    """Storage on the way. Its `lease` is due if any vessel calls."""

    name: str
    capacity: int = _quantity()
    lease: float = _money()
    stock: int = _quantity(default=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.stock > self.capacity:
            raise InputError("stock must be at most capacity.")


@dataclass(frozen=True)
class VesselType(Parameters):
    """Its vessels carry full loads, and cost `daily_cost` for each day of a voyage."""

    name: str
    capacity: int = _quantity(1)
    daily_cost: float = _money()


@dataclass(frozen=True)
class Passage(Parameters):
    """The days from `start` to `end` for one type, time in port included. Back is the same unless given."""

    type: str
    start: str
    end: str
    days: int = _days()
    days_back: int | None = _days(default=None)


@dataclass(frozen=True)
class Vessel(Parameters):
    """`count` vessels that are ready at the source `port` on `first_day`.

    Each must be back by `last_day`, and is under way for at most `most_days`. The `charter_fee` is
    due for each that sails: the company's own have none.
    """

    name: str
    type: str
    port: str
    count: int = _within(1, MOST_VESSELS, {"default": 1})
    charter_fee: float = _money(default=0.0)
    first_day: int = _days(default=1)
    last_day: int | None = _days(default=None)
    most_days: int | None = _days(default=None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.last_day is not None and self.last_day < self.first_day:
            raise InputError("last_day must be at least first_day.")

    def names(self) -> list[str]:
        """Several are numbered from 1."""
        if self.count == 1:
            return [self.name]
        return [f"{self.name} {number + 1}" for number in range(self.count)]


class Records(Protocol):
    """All that an instance states."""

    days: int
    lag: int
    sources: tuple[Source, ...]
    destinations: tuple[Destination, ...]
    seasons: tuple[Season, ...]
    depots: tuple[Depot, ...]
    types: tuple[VesselType, ...]
    passages: tuple[Passage, ...]
    vessels: tuple[Vessel, ...]
