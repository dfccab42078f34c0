"""One observation's log-likelihood, with its score and Hessian: derived by SymPy, then lambdified."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import sympy as sp

from symrel.algebra.numeric import compile_formulas, stable_log, vectorise
from symrel.algebra.numeric.primitives import Exp, Log, Log1mExp


class Term:
    """ln P(one observation), as a function of the observation's columns and of the parameters.

    `smooth` lists the places of the parameters in which it has usable derivatives.
    """

    def __init__(self, chance: sp.Expr, log: sp.Expr, columns: tuple, parameters: tuple) -> None:
        arguments = [*columns, *parameters]
        log = log.replace(_has_parameter_exponent, lambda power: Exp(power.exp * Log(power.base)))
        self._value = compile_formulas([log], arguments)
        self.smooth: list[int] = []
        if self._value is None:
            precise = vectorise(sp.log(chance, evaluate=False), arguments)
            self._value = self._all = lambda *point: [precise(*point)]
            self._pairs: list[tuple[int, int]] = []
            return
        slopes = {
            place: slope
            for place, symbol in enumerate(parameters)
            if not symbol.is_integer and (slope := _usable_slope(log, symbol)) is not None
        }
        self._pairs = list(combinations_with_replacement(slopes, 2))
        curvatures = [slopes[i].diff(parameters[j]) for i, j in self._pairs]
        compiled = compile_formulas([log, *slopes.values(), *curvatures], arguments)
        self._all = compiled or self._value
        self.smooth, self._pairs = (list(slopes), self._pairs) if compiled else ([], [])

    def values(self, columns: Sequence[Any], theta: Sequence[Any]) -> Any:
        assert self._value is not None
        return self._value(*columns, *theta)[0]

    def totals(self, columns: Sequence[Any], counts: np.ndarray, theta: Sequence[Any]) -> np.ndarray:
        """The value, score and Hessian summed over the last axis, as `unpack` reads them."""
        size, n = len(theta), counts.sum()
        sums = [
            row @ counts if row.shape[-1:] == counts.shape else row.reshape(row.shape[:-1]) * n
            for row in map(np.asarray, self._all(*columns, *theta))
        ]
        packed = np.zeros((*np.shape(columns[0])[:-1], 1 + size + size**2))
        packed[..., 0] = sums[0]
        for i, total in zip(self.smooth, sums[1:], strict=False):
            packed[..., 1 + i] = total
        for (i, j), total in zip(self._pairs, sums[1 + len(self.smooth) :], strict=True):
            packed[..., 1 + size * (i + 1) + j] = packed[..., 1 + size * (j + 1) + i] = total
        return packed


def unpack(packed: np.ndarray, size: int) -> tuple[Any, np.ndarray, np.ndarray]:
    """The value, the score and the Hessian."""
    hessian = packed[..., 1 + size :].reshape(*packed.shape[:-1], size, size)
    return packed[..., 0], packed[..., 1 : 1 + size], hessian


def _has_parameter_exponent(expr: sp.Basic) -> bool:
    return bool(expr.is_Pow and expr.exp.free_symbols and expr.base.is_positive)


def _usable_slope(log: sp.Expr, symbol: sp.Symbol) -> sp.Expr | None:
    if any(whole.has(symbol) for whole in log.atoms(sp.Integral, sp.Sum)):
        return None
    slope = log.diff(symbol)
    return None if slope.has(sp.Derivative, sp.Subs) else slope


@lru_cache(maxsize=256)
def exact_term(pdf: sp.Expr, t: sp.Symbol, parameters: tuple) -> Term:
    return Term(pdf, stable_log(pdf), (t,), parameters)


@lru_cache(maxsize=256)
def censored_term(reliability: sp.Expr, t: sp.Symbol, parameters: tuple, kind: str, ends: tuple) -> Term:
    """The term of a unit that outlived t ("right"), failed by t ("left") or failed between two times.

    `ends` are the times at which R leaves 1 and reaches 0, each None unless it moves with the parameters.
    """
    start, end = ends
    outside = [] if start is None else [(sp.S.One, t <= start)]
    outside += [] if end is None else [(sp.S.Zero, t >= end)]
    surviving = sp.Piecewise(*outside, (reliability, True))
    if kind == "right":
        return Term(surviving, stable_log(surviving), (t,), parameters)
    if kind == "left":
        failed = sp.Piecewise(*((1 - value, where) for value, where in outside), (1 - reliability, True))
        return Term(failed, stable_log(failed), (t,), parameters)
    later = sp.Dummy(**t.assumptions0)
    before = stable_log(surviving)
    after = before.subs(t, later)
    chance = surviving - surviving.subs(t, later)
    return Term(chance, before + Log1mExp(after - before), (t, later), parameters)
