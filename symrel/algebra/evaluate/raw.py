"""Arithmetic on mpmath's raw numbers, which is three times quicker than on its objects.

A formula compiles to a `Node`: a function of the symbols' values and of a precision in bits.
A node that loses more than SLACK bits asks its arguments for more, so accuracy is relative.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from mpmath import libmp as lm

Raw = tuple[int, int, int, int]  # sign, mantissa, exponent, bits in the mantissa
Env = dict[Any, Any]
Node = Callable[[Env, int], Raw]

GUARD = 24  # bits carried beyond those asked for
SLACK = 8
LARGEST = 2000  # e^x is out of range once x has this many bits before the point
METER = 0  # the key of the Meter in an Env; symbols' keys are text


class NoValue(ArithmeticError):
    """The formula has no usable value at this point."""


class NotReal(NoValue):
    """The value is complex or undefined."""


class Unsettled(NoValue):
    """The value could not be found within the bounds on work."""


@dataclass
class Meter:
    """Bounds one evaluation by counts, so that its outcome does not depend on the machine."""

    work: int = 60_000  # terms and integrand values left
    bits: int = 4500  # the most precision that cancellation may ask for
    rough: bool = False  # something was taken as 0 or ∞ for being beyond these bounds

    def spend(self, amount: int = 1) -> None:
        self.work -= amount
        if self.work < 0:
            raise Unsettled


def key(symbol: sp.Basic) -> str:
    return f"{symbol.name}#{symbol.dummy_index}" if symbol.is_Dummy else str(symbol.name)


def size(x: Raw) -> int:
    """About log₂|x|, for a finite x that is not zero."""
    return x[2] + x[3]


def infinite(x: Raw) -> bool:
    return x in (lm.finf, lm.fninf)


def infinity(negative: int) -> Raw:
    return lm.fninf if negative else lm.finf


def add_up(terms: Callable[[int], Sequence[Raw]], meter: Meter, prec: int, most: int, first: int = 0) -> Raw:
    """The sum of `terms(bits)`, asked for again with up to `most` bits while it cancels."""
    bits = max(prec, first)
    while True:
        values = terms(bits)
        total = lm.fzero
        for value in values:
            total = lm.mpf_add(total, value, bits + 10)
        sizes = [value[2] + value[3] for value in values if value[1]]
        if not sizes or (not total[1] and total != lm.fzero):
            return total
        lost = max(sizes) - size(total) if total[1] else bits
        if bits - lost >= prec - SLACK:
            return total
        noise = lost > bits - GUARD - SLACK
        if bits >= most:
            if not noise:
                raise Unsettled
            meter.rough = True
            return lm.fzero
        bits = min(most, 3 * bits if noise else prec + lost + SLACK)


def shifted(anchor: Node, env: Env, offset: Raw) -> Callable[[int], Raw]:
    """anchor + offset as a function of precision, so that a tiny offset survives subtracting the anchor."""
    return lambda prec: lm.mpf_add(anchor(env, prec), offset, prec)


def agree(a: Raw, b: Raw, bits: int) -> bool:
    if not (a[1] and b[1]):
        return a == b and a != lm.fnan
    gap = lm.mpf_sub(a, b, 20)
    return not gap[1] or size(gap) <= size(a) - bits
