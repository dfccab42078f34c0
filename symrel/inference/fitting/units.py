"""Dimensional analysis: the power of time in each parameter's unit, read from the density's shape."""

import math
from functools import lru_cache

import numpy as np
import sympy as sp

from symrel.algebra.nodes import release


@lru_cache(maxsize=256)
def time_powers(pdf: sp.Expr, t: sp.Symbol, parameters: tuple, support: tuple, discrete: bool) -> tuple:
    """1 for a scale, −1 for a rate, 0 for a shape; all nan if numbers in the formula carry units too."""
    if discrete:
        return (math.nan,) * len(parameters)
    basis = dict(zip((t, *parameters), np.eye(1 + len(parameters)), strict=True))
    none = 0 * basis[t]
    zeros = []  # combinations of the powers that must be 0

    def unit(expr: sp.Basic) -> np.ndarray:
        if expr.is_Symbol or not expr.free_symbols:
            return basis.get(expr, none)
        if expr.is_Mul:
            return sum(map(unit, expr.args), none)
        if expr.is_Pow:
            zeros.append(unit(expr.exp))
            # With every shape at 1, as it is where the search starts.
            power = expr.exp.xreplace(dict.fromkeys(expr.exp.free_symbols, sp.S.One))
            return unit(expr.base) * (float(power) if power.is_real else 1)
        if isinstance(expr, sp.log | sp.Integral | sp.Sum):
            return none
        if isinstance(expr, sp.Piecewise):
            for relation in expr.atoms(sp.Rel):
                unit(relation)
            return alike([piece for piece, _ in expr.args if piece != 0])
        if expr.is_Add or expr.is_Relational or isinstance(expr, sp.Abs | sp.Min | sp.Max):
            return alike(list(expr.args))
        zeros.extend(map(unit, expr.args))
        return none

    def alike(terms: list[sp.Basic]) -> np.ndarray:
        first, *others = map(unit, terms)
        zeros.extend(other - first for other in others)
        return first

    zeros.append(unit(release(pdf)) + basis[t])
    zeros.extend(unit(end) - basis[t] for end in support if end.free_symbols)
    system = np.array(zeros)
    powers = np.linalg.lstsq(system[:, 1:], -system[:, 0], rcond=None)[0]
    consistent = np.allclose(system[:, 1:] @ powers, -system[:, 0])
    return tuple(powers.round(6).tolist()) if consistent else (math.nan,) * len(parameters)
