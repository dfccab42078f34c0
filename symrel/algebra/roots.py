"""The real roots of a formula in one unknown, found numerically."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import mpmath as mp
import sympy as sp

from symrel.algebra.evaluate import NoValue, Point, Unsettled, evaluate

Function = Callable[[mp.mpf], mp.mpf]


def grid(low: float, high: float, count: int = 20) -> list[float]:
    """Places between low and high, evenly spread in the logarithm near 1 and reaching e^±60."""
    steps = [math.exp(4 * math.sinh(3.4 * k / count) + 0.0123) for k in range(-count, count + 1)]
    if math.isinf(low) and math.isinf(high):
        return [-step for step in reversed(steps)] + steps
    if math.isinf(low) or math.isinf(high):
        places = [low + step if math.isinf(high) else high - step for step in steps]
    else:
        places = [low + (high - low) * step / (1 + step) for step in steps]
    margin = 1e-13  # the bounds are floats, so the true ones may be this far off
    inside = (p for p in places if low < p < high and not math.isclose(p, low, rel_tol=margin))
    return sorted({p for p in inside if not math.isclose(p, high, rel_tol=margin)})


def roots(
    expr: sp.Expr, x: sp.Symbol, low: float, high: float, point: Point, count: int = 20, most: int = 12
) -> list[mp.mpf]:
    """The first `most` places between low and high where `expr` passes through zero, to 20 digits."""
    return [root for root in sign_changes(expr, x, low, high, point, count, most)[1] if root is not None]


def sign_changes(
    expr: sp.Expr, x: sp.Symbol, low: float, high: float, point: Point, count: int = 20, most: int = 12
) -> tuple[int, list[mp.mpf | None]]:
    """The sign that `expr` starts with, and the root at each change: None for a change with no root found."""

    def f(value: mp.mpf) -> mp.mpf:
        return evaluate(expr, {**point, x: value}, 12)

    seen = []
    found: list[mp.mpf | None] = []
    with mp.workdps(30):
        for place in map(mp.mpf, grid(low, high, count)):
            with suppress(NoValue):
                if value := f(place):
                    seen.append((place, value))
        for (a, fa), (b, fb) in pairwise(seen):
            if (fa > 0) != (fb > 0) and len(found) - found.count(None) < most:
                found.append(None)
                with suppress(NoValue):
                    found[-1] = _refine(f, a, fa, b, fb)
    return int(mp.sign(seen[0][1])) if seen else 0, found


def _refine(f: Function, a: mp.mpf, fa: mp.mpf, b: mp.mpf, fb: mp.mpf) -> mp.mpf | None:
    """The root between a and b by Ridders' method, or None where the sign changes at a pole or a jump."""
    start = max(abs(fa), abs(fb))
    for _ in range(120):
        middle = mp.sqrt(a * b) if 0 < 4 * a < b else (a + b) / 2
        seen = [(a, fa), (middle, f(middle)), (b, fb)]
        fm = seen[1][1]
        guess = middle + (middle - a) * mp.sign(fa) * fm / mp.sqrt(fm * fm - fa * fb)
        if mp.isfinite(guess) and a < guess < b:
            nudge = abs(guess) * mp.mpf(10) ** -22  # brackets the root once the guess is that good
            try:
                seen += [(place, f(place)) for place in (guess - nudge, guess + nudge) if a < place < b]
            except Unsettled:  # so near a root, an integral or a derivative cancels past all its digits
                below, above = (f(guess + side * nudge * 10**6) for side in (-1, 1))
                return guess if below * above < 0 and abs(below) < start * 1e-6 else None
        seen.sort()
        if exact := [place for place, value in seen if not value]:
            return exact[0]
        (a, fa), (b, fb) = next(pair for pair in pairwise(seen) if (pair[0][1] > 0) != (pair[1][1] > 0))
        if b - a <= abs(a) * mp.mpf(10) ** -21:
            break
    return (a + b) / 2 if max(abs(fa), abs(fb)) < start * 1e-6 else None
