"""A function that is used before it is written out, as in "MTTF = ∫R(t) dt" and then "= ∫e^(−λt) dt"."""

import sympy as sp
from sympy.core.function import AppliedUndef

from symrel.algebra.printing import Math
from symrel.algebra.reading.arithmetic import CALCULUS
from symrel.steps.working.glossary import Glossary, Label
from symrel.steps.working.links import Link


def undefined(expr: sp.Basic) -> list[sp.Expr]:
    return sorted(expr.atoms(AppliedUndef), key=sp.default_sort_key)


def insertion(before: sp.Expr, after: sp.Expr, glossary: Glossary) -> Link:
    """`after` is given if it only writes the functions out. What it puts for one defines that one."""
    calls = undefined(before)
    names = [Math(call) for call in calls]
    meaning = _meaning(before, after, calls[0]) if len(calls) == 1 else None
    if undefined(after) or (meaning is None and before.has(*CALCULUS)):
        return Link.of("unchecked", "undefined", names=names)
    if meaning is not None and calls[0].args[0].is_Symbol:
        glossary.define(Label(calls[0].name, calls[0], calls[0].args[0]), meaning)
    return Link.of("given", "inserted", names=names)


def _meaning(before: sp.Expr, after: sp.Expr, call: sp.Expr) -> sp.Expr | None:
    """What `call` must be for the two to be the same, found by undoing what surrounds it."""
    if before == call:
        return after
    if isinstance(before, sp.Integral | sp.Derivative):
        factor, inner = after.as_independent(before.func, as_Add=False)
        same = isinstance(inner, before.func) and inner.args[1:] == before.args[1:]
        return _meaning(before.args[0], factor * inner.args[0], call) if same else None
    inside = [part for part in before.args if part.has(call)]
    if len(inside) != 1:
        return None
    if before.is_Add or before.is_Mul:
        others = before.func(*(part for part in before.args if part != inside[0]))
        return _meaning(inside[0], after - others if before.is_Add else after / others, call)
    if isinstance(before, sp.exp | sp.log):
        inverse = sp.log if isinstance(before, sp.exp) else sp.exp
        return _meaning(inside[0], after.args[0] if after.func == before.func else inverse(after), call)
    return None
