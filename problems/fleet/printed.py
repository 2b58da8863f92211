"""The test problems of Sherali and Al-Yakoob, from the appendices B of their two chapters."""

from typing import NamedTuple

from .instance import FleetInstance
from .records import Depot, Destination, Passage, Source, Vessel, VesselType

TYPES = (
    VesselType("T1", 400_000, 6_000),
    VesselType("T2", 600_000, 8_000),
    VesselType("T3", 800_000, 10_000),
    VesselType("T4", 1_200_000, 13_500),
)
FEES = (3_000_000, 4_000_000, 5_500_000, 7_000_000)
DEPOTS = (
    Depot("F1", 3_000_000, 1_000_000),
    Depot("F2", 4_000_000, 1_500_000),
    Depot("F3", 5_000_000, 2_000_000),
)


class _Contract(NamedTuple):
    days: int
    owned: tuple[int, ...]
    for_charter: tuple[int, ...]
    round_trip: int
    """Of the smallest type. Each larger one takes ten days more."""
    stock: int = 7_000_000


_SINGLE = {
    "i1": _Contract(30, (4,), (5,), 10, 4_000_000),
    "i2": _Contract(60, (2,), (2,), 10),
    "i3": _Contract(60, (2, 3), (2, 7), 10),
    "i4": _Contract(90, (2, 2), (2, 3), 10),
    "i5": _Contract(120, (3, 4), (8, 7), 20),
    "i6": _Contract(120, (1, 1, 1, 1), (3, 4, 2, 6), 20),
    "i7": _Contract(150, (2, 5, 2), (1, 5, 2), 20, 4_000_000),
    "i8": _Contract(180, (5, 1, 6), (2, 7, 9), 20),
    "i9": _Contract(210, (4, 2, 1, 4), (3, 2, 1, 4), 20),
    "i10": _Contract(240, (5, 2, 2, 2), (1, 2, 2, 6), 30),
}
# Each source has its own problem's fleet. The table prints three fleets for the last three pairs.
_PAIRS = {
    "ni1": ("i1", "i1", 1),
    "ni2": ("i2", "i3", 1),
    "ni3": ("i4", "i4", 1),
    "ni4": ("i5", "i6", 1),
    "ni5": ("i7", "i7", 1),
    "ni6": ("i8", "i8", 2),
    "ni7": ("i9", "i9", 2),
    "ni8": ("i10", "i10", 2),
}
NAMES = (*_SINGLE, *_PAIRS)


def customer(name: str, stock: int, consumption: int) -> Destination:
    """With the band and the penalties that all the problems share."""
    return Destination(name, stock, consumption, 2_250_000, 10_000_000, 3, 10**6, 10**6, 500)


def printed_instance(name: str, depots: int, lag: int) -> FleetInstance:
    """All vessels are ready on day 1, half of a round trip is outbound, and there are no limits."""
    first, second, fleets = _PAIRS.get(name, (name, "", 1))
    contracts = [_SINGLE[each] for each in (first, second) if each]
    types = TYPES[: max(len(contract.owned) for contract in contracts)]
    passages, vessels = [], []
    for pair, contract in enumerate(contracts, start=1):
        source = f"S{pair}"
        for size, kind in enumerate(types):
            direct = contract.round_trip // 2 + 5 * size
            for other in range(1, len(contracts) + 1):
                detour = 0 if other == pair else pair + 1
                passages.append(Passage(kind.name, source, f"D{other}", direct + detour))
            for number, depot in enumerate(DEPOTS[:depots], start=1):
                passages.append(Passage(kind.name, source, depot.name, direct + number))
                passages.append(Passage(kind.name, depot.name, f"D{pair}", direct + 2 * number))
        counts = zip(types, FEES, contract.owned, contract.for_charter, strict=False)
        for kind, fee, owned, offered in counts:
            label, times = f"{source} {kind.name}", fleets if pair == 2 else 1
            vessels.append(Vessel(f"{label} own", kind.name, source, times * owned))
            vessels.append(Vessel(f"{label} charter", kind.name, source, times * offered, fee))
    return FleetInstance(
        days=contracts[0].days,
        lag=lag,
        sources=[Source(f"S{pair + 1}") for pair in range(len(contracts))],
        destinations=[customer(f"D{k + 1}", c.stock, 150_000) for k, c in enumerate(contracts)],
        depots=DEPOTS[:depots],
        types=types,
        passages=passages,
        vessels=vessels,
    )
