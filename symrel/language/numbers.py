"""Numbers in running text. No thousands separators are printed."""

import math

from symrel.language.choice import get_language


def decimal_mark() -> str:
    return "," if get_language() == "pt" else "."


def number(value: float, digits: int = 6) -> str:
    """`value` to `digits` significant figures, keeping every digit before the decimal mark."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    whole = 10**digits <= abs(value) + 0.5 < 1e12
    mantissa, _, exponent = (f"{value:.0f}" if whole else f"{value + 0.0:.{digits}g}").partition("e")
    written = f"{mantissa}e{int(exponent)}" if exponent else mantissa
    return written.replace(".", decimal_mark()).replace("-", "−")
