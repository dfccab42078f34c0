"""Numbers in LaTeX."""

from decimal import Context, Decimal

import mpmath
import sympy as sp

from symrel.language import decimal_mark

FIGURES = 6


def comma() -> str:
    """What separates arguments: a semicolon where the comma is the decimal mark."""
    return ", " if decimal_mark() == "." else "; "


def integer_latex(value: int) -> str:
    return str(Decimal(value))  # str(int) refuses more than 4300 digits


def as_decimal(value: sp.Rational) -> Decimal | None:
    """`value` exactly, if its decimal expansion ends and is not much longer than its numerator."""
    figures = max(FIGURES, len(integer_latex(abs(value.p))) + 2)
    decimal = Context(prec=figures).divide(value.p, value.q)
    return decimal if decimal.as_integer_ratio() == (value.p, value.q) else None


def float_latex(value: sp.Float) -> str:
    """Six significant figures, but every digit before the decimal mark up to 10¹²."""
    if 10**FIGURES <= abs(value) < 1e12:
        return f"{float(value):.0f}"
    mantissa, _, exponent = mpmath.nstr(mpmath.mp.make_mpf(value._mpf_), FIGURES).partition("e")
    if abs(int(exponent or 0)) > 1000:
        return _scientific(Decimal(mantissa), int(exponent))
    return decimal_latex(Decimal(f"{mantissa}e{exponent or 0}"))


def decimal_latex(value: Decimal) -> str:
    if not value or -4 <= value.adjusted() < 12:
        return _positional(value)
    sign, digits, _ = value.as_tuple()
    return _scientific(Decimal((sign, digits, 1 - len(digits))), value.adjusted())


def _positional(value: Decimal) -> str:
    whole, _, fraction = f"{value:f}".partition(".")
    mark = "." if decimal_mark() == "." else "{,}"
    return f"{whole}{mark}{fraction.rstrip('0')}" if fraction.strip("0") else whole


def _scientific(mantissa: Decimal, exponent: int) -> str:
    factor = {1: "", -1: "-"}.get(mantissa, rf"{_positional(mantissa)} \times ")  # type: ignore[call-overload]
    return f"{factor}10^{{{exponent}}}"
