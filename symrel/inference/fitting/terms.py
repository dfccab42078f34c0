"""One observation's log-likelihood, with its score and Hessian: derived by SymPy, then lambdified."""

from collections.abc import Callable, Sequence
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
        self._value = compile_formulas([log], arguments) or _slowly(chance, arguments)
        formulas = _derivatives(log, parameters)
        compiled = compile_formulas(list(formulas.values()), arguments)
        self._all = compiled or self._value
        formulas = formulas if compiled else {(): log}
        self._per_observation = [bool(formula.free_symbols & set(columns)) for formula in formulas.values()]
        places = range(len(parameters))
        self.smooth = [i for i in places if (i,) in formulas]
        # Where each entry of the result comes from; those with no formula take a 0 added at the end.
        rows = {key: row for row, key in enumerate(formulas)}
        keys = [(), *((i,) for i in places), *((min(i, j), max(i, j)) for i in places for j in places)]
        self._layout = np.array([rows.get(key, len(rows)) for key in keys])

    def values(self, columns: Sequence[Any], theta: Sequence[Any]) -> Any:
        return self._value(*columns, *theta)[0]

    def totals(self, columns: Sequence[Any], counts: np.ndarray, theta: Sequence[Any]) -> np.ndarray:
        """The value, score and Hessian summed over the observations, as `unpack` reads them.

        For many points at once, give each parameter as a column; the observations may differ by row too.
        """
        n, sums = counts.sum(), np.zeros((len(self._per_observation) + 1, *(theta[0].shape or (1,))))
        weights = counts[:, None]
        for row, found in enumerate(self._all(*columns, *theta)):
            sums[row] = found.dot(weights) if self._per_observation[row] else found * n
        return sums[self._layout, ..., 0].T


def _slowly(chance: sp.Expr, arguments: list[sp.Symbol]) -> Callable:
    precise = vectorise(sp.log(chance, evaluate=False), arguments)
    return lambda *point: [precise(*point)]


def _derivatives(log: sp.Expr, parameters: tuple) -> dict[tuple[int, ...], sp.Expr]:
    """`log` and its usable derivatives, by the places of the parameters in which they are taken."""
    slopes = {
        place: slope
        for place, symbol in enumerate(parameters)
        if not symbol.is_integer and (slope := _usable_slope(log, symbol)) is not None
    }
    curvatures: dict = {
        (i, j): slopes[i].diff(parameters[j]) for i, j in combinations_with_replacement(slopes, 2)
    }
    return {(): log, **{(i,): slope for i, slope in slopes.items()}, **curvatures}


def unpack(packed: np.ndarray, size: int) -> tuple[Any, np.ndarray, np.ndarray]:
    """The value, the score and the Hessian."""
    hessian = packed[..., 1 + size :].reshape(*packed.shape[:-1], size, size)
    return packed[..., 0], packed[..., 1 : 1 + size], hessian


def _has_parameter_exponent(expr: sp.Basic) -> bool:
    return bool(expr.is_Pow and expr.exp.free_symbols and expr.base.is_positive)


def _usable_slope(log: sp.Expr, symbol: sp.Symbol) -> sp.Expr | None:
    if any(whole.has(symbol) for whole in log.atoms(sp.Integral, sp.Sum, sp.Product)):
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
