"""A formula as a function of floats and arrays, checked point by point."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from symrel.algebra.evaluate import NotReal, NoValue, evaluate
from symrel.algebra.numeric.compiler import compile_formulas
from symrel.algebra.numeric.roundoff import relative_error
from symrel.algebra.numeric.stable import stable, with_tails

_BLOCK = 16384  # points computed at once, so that the intermediate arrays stay in the processor's cache
_TOLERATED = 2e5  # roundings: about 2e-11


class Vectorised:
    """Call it with one number or array for each argument. SymPy numbers are used exactly where it matters.

    Floats do the work. Points at which they overflow or cancel are done again in arbitrary precision, and
    a point with no real value gives nan.
    """

    def __init__(self, expr: sp.Expr, arguments: tuple[sp.Symbol, ...]) -> None:
        self._expr, self._arguments = with_tails(expr), arguments
        arranged = stable(expr)
        self._floats = compile_formulas([arranged, relative_error(arranged)], arguments)

    def __call__(self, *values: Any) -> Any:
        return self._compute(values, _TOLERATED)

    def roughly(self, *values: Any) -> Any:
        """The same, content with 6 digits."""
        return self._compute(values, 1e10)

    def _compute(self, values: tuple, tolerated: float) -> Any:
        floats = [np.asarray(value, dtype=float) for value in values]
        shape = np.broadcast_shapes(*(value.shape for value in floats))
        flat = [np.broadcast_to(value, shape).ravel() if value.ndim else value[()] for value in floats]
        result = np.empty(math.prod(shape))
        doubtful = np.ones(result.shape, dtype=bool)
        with np.errstate(all="ignore"):
            for start in range(0, result.size if self._floats else 0, _BLOCK):
                block = slice(start, start + _BLOCK)
                assert self._floats is not None
                result[block], error = self._floats(
                    *(value[block] if value.ndim else value for value in flat)
                )
                doubtful[block] = ~np.isfinite(result[block]) | (error > tolerated)
        done: dict[tuple, float] = {}
        for place in np.flatnonzero(doubtful):
            point = tuple(row[place] if row.ndim else value for row, value in zip(flat, values, strict=True))
            point = tuple(x if isinstance(x, sp.Basic) else float(x) for x in point)
            if point not in done:
                done[point] = self._precisely(point, result[place] if self._floats else math.nan)
            result[place] = done[point]
        return result.reshape(shape) if shape else float(result[0])

    def _precisely(self, point: tuple, in_floats: float) -> float:
        if any(isinstance(x, float) and not math.isfinite(x) for x in point):
            return in_floats
        exact = [sp.Rational(repr(x)) if isinstance(x, float) else x for x in point]
        try:
            return float(evaluate(self._expr, dict(zip(self._arguments, exact, strict=True)), digits=15))
        except NotReal:
            return in_floats if math.isinf(in_floats) else math.nan
        except NoValue:
            return math.nan if in_floats == 0 else in_floats


def vectorise(expr: sp.Expr, arguments: Sequence[sp.Symbol]) -> Vectorised:
    """`expr` as a function of `arguments`, good to 10 digits. It is compiled once."""
    return _vectorise(expr, tuple(arguments))


_vectorise = lru_cache(maxsize=512)(Vectorised)
