"""UflLib's solution files."""

from .instance import UflInstance


def from_listing(instance: UflInstance, numbers: list[float]) -> list[float]:
    """`.opt` and `.bub` files have each customer's facility, and then the value.

    A list of open facilities repeats none, and does not end in anything but a facility.
    """
    lists_facilities = len(set(numbers)) == len(numbers) and numbers[-1] in range(
        instance.num_facilities
    )
    if len(numbers) == instance.num_customers + 1 and not lists_facilities:
        return sorted(set(numbers[:-1]))
    return numbers
