"""The rows of a timetable. Times are minutes from the first day's midnight, and all figures are whole."""

from dataclasses import dataclass

DAY = 24 * 60


@dataclass(frozen=True)
class Airport:
    """Nothing takes off or lands from `closes` until just before `reopens`."""

    name: str
    parking: int = 0
    """For each minute that an aircraft waits here."""
    overnight: int = 0
    """For each aircraft that waits here in the minute after midnight."""
    stands: int | None = None
    """The most aircraft of one fleet that may wait here at once."""
    closes: int | None = None
    reopens: int | None = None


@dataclass(frozen=True)
class Fleet:
    name: str
    seats: int
    cost: int
    """For each minute in the air."""
    turn: int = 0
    """The minutes from the end of a trip until the aircraft is ready again."""
    longest_leg: int | None = None
    """The most minutes of a leg with passengers that is not in this fleet's own timetable."""


@dataclass(frozen=True)
class Aircraft:
    """It is `ready` at `origin`. Some aircraft of its fleet must be ready at `destination` when `due`."""

    name: str
    fleet: str
    origin: str
    ready: int
    destination: str
    due: int


@dataclass(frozen=True)
class Flight:
    """One leg, with the passengers who fly that leg alone."""

    name: str
    fleet: str
    origin: str
    destination: str
    departs: int
    arrives: int
    passengers: int
    fare: int
    cancellation: int = 0


@dataclass(frozen=True)
class Through:
    """Two legs that make a one-stop flight, with the passengers who stay on board."""

    name: str
    first: str
    second: str
    passengers: int
    fare: int
    cancellation: int = 0


@dataclass(frozen=True)
class Sector:
    """The flying time, either way, of a ferry flight or of a one-stop flight that leaves out its stop."""

    origin: str
    destination: str
    minutes: int


@dataclass(frozen=True)
class Rules:
    """What a plan may do besides cancelling: Yan and Lin's options (a) to (d), and their terms."""

    swaps: bool = False
    delays: bool = False
    splits: bool = False
    ferries: bool = False
    delay_steps: tuple[int, ...] = (30, 60)
    ferry_interval: int = 360
    swap_cost: int = 0
    """For each trip that another fleet flies."""
    delay_cost: int = 0
    """For each passenger on board and minute."""
    spill_cost: int = 0
    """For each passenger who finds no seat."""


SWITCHES = ("swaps", "delays", "splits", "ferries")
TABLES: dict[str, type] = {
    "airports": Airport,
    "fleets": Fleet,
    "aircraft": Aircraft,
    "flights": Flight,
    "through": Through,
    "sectors": Sector,
}
TIMES = ("closes", "reopens", "ready", "due", "departs", "arrives")
REFERENCES = {
    "fleet": "fleets",
    "origin": "airports",
    "destination": "airports",
    "first": "flights",
    "second": "flights",
}
"""The fields that hold a name, and the table that has it."""


def clock(minute: int) -> str:
    """As timetables print it: 06:20+2 is two days after the first."""
    day, rest = divmod(minute, DAY)
    return f"{rest // 60:02}:{rest % 60:02}" + (f"+{day}" if day else "")
