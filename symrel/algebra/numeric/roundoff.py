"""A formula for the rounding error of a stable formula, in units of the machine's precision.

Only cancellation is followed. A formula in which nothing cancels has the error 0 here, and costs no check.
"""

from functools import lru_cache

import sympy as sp

from symrel.algebra.nodes import Held, Phi
from symrel.algebra.numeric import primitives as p

_SMALLEST = sp.Float(1e-305)  # keeps 0/0 out of a relative error


@lru_cache(maxsize=4096)
def relative_error(expr: sp.Expr) -> sp.Expr:
    # Φ needs its argument only to an absolute accuracy, and the input itself is no better than that.
    if not expr.args or isinstance(expr, Held | Phi | p.LogPhi | p.Largest | sp.Integral | sp.Sum):
        return sp.S.Zero
    if isinstance(expr, sp.Piecewise):
        pieces = [(relative_error(piece), condition) for piece, condition in expr.args]
        return sp.Piecewise(*pieces, evaluate=False) if any(error != 0 for error, _ in pieces) else sp.S.Zero
    if expr.is_Add or isinstance(expr, p.Log):
        return _absolute_error(expr) / (p.Size(expr) + _SMALLEST) if _cancels(expr) else sp.S.Zero
    if expr.is_Pow:
        return p.Size(expr.exp) * relative_error(expr.base)
    if isinstance(expr, p.Exp):
        (x,) = expr.args
        return p.UnlessUnderflow(x, _absolute_error(x)) if relative_error(x) != 0 else sp.S.Zero
    inherited = sp.Add(*map(relative_error, expr.args))
    if isinstance(expr, sp.LambertW):
        return (1 + inherited) / p.Size(1 + expr) ** 2
    return inherited


def _cancels(expr: sp.Expr) -> bool:
    if isinstance(expr, p.Log):
        return not expr.args[0].is_Atom
    if len(expr.args) == 2 and all(term.as_coeff_Mul()[1].is_Atom for term in expr.args):
        return False  # a difference of two inputs is exact
    one_sign = all(term.is_nonnegative for term in expr.args) or all(
        term.is_nonpositive for term in expr.args
    )
    return not one_sign or any(relative_error(term) != 0 for term in expr.args)


def _absolute_error(expr: sp.Expr) -> sp.Expr:
    if expr.is_Add and _cancels(expr):
        return sp.Add(*map(_absolute_error, expr.args))
    if isinstance(expr, p.Log) and _cancels(expr):
        return p.Size(expr) + 1 + relative_error(expr.args[0])
    if relative_error(expr) == 0:
        return p.Size(expr)
    if expr.is_Mul:
        return sp.Mul(*map(_absolute_error, expr.args)) if _one_inexact(expr) else _from_relative(expr)
    if expr.is_Pow and expr.exp == 2:
        return 2 * p.Size(expr.base) * _absolute_error(expr.base)
    return _from_relative(expr)


def _one_inexact(product: sp.Expr) -> bool:
    return sum(relative_error(factor) != 0 for factor in product.args) == 1


def _from_relative(expr: sp.Expr) -> sp.Expr:
    return p.Size(expr) * (1 + relative_error(expr))
