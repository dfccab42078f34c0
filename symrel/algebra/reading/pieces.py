"""Values and conditions in a row, as in "a if t < 1 else b" or "a, t < 1; b, t ≥ 1"."""

import re
from typing import TypeAlias

import sympy as sp
from sympy.logic.boolalg import Boolean

from symrel.errors import FormulaError

Clause: TypeAlias = sp.Basic | str  # a value, a condition, or the word or mark that links them


def is_condition(clause: object) -> bool:
    return isinstance(clause, Boolean) and not isinstance(clause, sp.Expr)


def _joined(clauses: list[Clause], word: str, join: type) -> list[Clause]:
    done: list[Clause] = []
    for clause in clauses:
        if is_condition(clause) and len(done) > 1 and done[-1] == word and is_condition(done[-2]):
            done[-2:] = [join(done[-2], clause)]
        else:
            done.append(clause)
    return done


def combine(clauses: list[Clause]) -> sp.Basic:
    """One value, one condition or a Piecewise."""
    clauses = _joined(_joined(clauses, "and", sp.And), "or", sp.Or)
    parts = [clause for clause in clauses if not isinstance(clause, str)]
    if len(parts) == len(clauses) == 1:
        return parts[0]
    values = [part for part in parts if not is_condition(part)]
    conditions = [part for part in parts if is_condition(part)]
    shape = "".join("c" if is_condition(part) else "v" for part in parts)
    if len(parts) > 1 and not values:
        return sp.And(*conditions)
    if re.fullmatch("vcc+", shape):  # a density, then t ≥ 0, λ > 0
        return sp.Piecewise((values[0], sp.And(*conditions)))
    if not re.fullmatch("(vc)+v?|(cv)+v?", shape):
        raise FormulaError("formula.pieces" if conditions or "else" in clauses else "formula.several")
    return sp.Piecewise(*zip(values, [*conditions, sp.true], strict=False))
