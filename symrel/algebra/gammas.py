"""Shorten a formula by the recurrence of the gamma function."""

import sympy as sp

from symrel.algebra.domain import Domain
from symrel.algebra.tidy import multiplied, tidy, upward, weight


def gamma_recurrence(expr: sp.Expr, domain: Domain) -> sp.Expr:
    """`expr` shortened by Γ(x + 1) = x·Γ(x), used in either direction."""
    gammas = expr.xreplace({f: sp.gamma(f.args[0] + 1) for f in expr.atoms(sp.factorial)})
    arguments = [g.args[0] for g in gammas.atoms(sp.gamma)]
    lowered = {}
    for a in arguments:
        drop = max(gap for b in arguments if (gap := sp.expand(a - b)).is_Integer)
        if 0 < drop <= 8:
            lowered[sp.gamma(a)] = sp.gamma(a - drop) * sp.Mul(*(a - k for k in range(1, drop + 1)))
    if len(arguments) < len(expr.atoms(sp.gamma, sp.factorial)):  # Γ(r) beside (r − 1)!
        expr = min(expr, gammas, key=weight)
    if lowered and len((fewer := tidy(gammas.xreplace(lowered), domain)).atoms(sp.gamma)) < len(arguments):
        expr = min(expr, fewer, key=weight)
    raised, spread = upward(expr, _raise_gamma), multiplied(expr)
    further = upward(spread, _raise_gamma)
    return further if further != spread and further.atoms(sp.gamma) != raised.atoms(sp.gamma) else raised


def _raise_gamma(node: sp.Expr) -> sp.Expr:
    """x·Γ(x) as Γ(x + 1), where the product has the factor x."""
    for factor in node.args if node.is_Mul else ():
        gamma, power = factor.as_base_exp()
        if isinstance(gamma, sp.gamma) and power in (1, 2):
            x, rest = gamma.args[0], node / factor
            saved = weight(rest) - weight(rest / x**power)
            if saved > 0 if x.free_symbols else (x.is_Rational and x < 1 and saved >= 0):
                return _raise_gamma(rest / x**power * sp.gamma(x + 1) ** power)
        elif (
            isinstance(gamma, sp.gamma)
            and power == -1
            and (x := gamma.args[0] - 1).is_Symbol
            and x in node.args
        ):
            return _raise_gamma(node / factor / (x * sp.gamma(x)))
    return node
