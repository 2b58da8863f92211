"""How exact a printed number is."""

from decimal import Decimal, InvalidOperation

_USUAL_DIGITS = 6
"""What C's `%g` and C++'s streams print."""


def rounding_error(text: str, whole_is_exact: bool = True) -> float:
    """Half a unit of the last digit: 0.005 for `14.37`, and 5 for `3.12775e+06`.

    Long fractions are often cut off rather than rounded, and so may be off by a whole unit.
    `whole_is_exact` is for a whole number that is written out, as `740` or `740.0`.
    """
    try:
        printed = Decimal(text)
    except InvalidOperation:
        return 0.0
    has_exponent, digits = "e" in text.lower(), len(printed.as_tuple().digits)
    if not printed.is_finite() or abs(printed.adjusted()) > 300 or (has_exponent and not printed):
        return 0.0
    if whole_is_exact and not has_exponent and printed == printed.to_integral_value():
        return 0.0
    # 1e+06 has lost its zeros. `%g` never writes 1.20e+06, 1.2e+02 or a capital E.
    is_short = "e" in text and "0e" not in text and not -4 <= printed.adjusted() < _USUAL_DIGITS
    digits = max(digits, _USUAL_DIGITS) if is_short else digits
    unit = 10.0 ** (printed.adjusted() - digits + 1)
    return unit if digits > _USUAL_DIGITS and unit < 1 else unit / 2
