"""Parameters in terms of the quantities that they determine."""

from collections.abc import Sequence

import sympy as sp


def solve(zeros: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> tuple[sp.Expr, ...] | None:
    """The real, preferably positive, solution of `zeros` = 0; None if SymPy finds none."""
    # To SymPy, α^1.86 = c is a polynomial equation of degree 93, so exponents are hidden behind symbols.
    system = sp.Tuple(*zeros)
    exponents = {abs(p.exp) for p in system.atoms(sp.Pow) if p.exp.is_Number} - {1, 2, sp.S.Half}
    hidden = {exponent: sp.Dummy(positive=True) for exponent in exponents}
    system = system.replace(
        lambda e: e.is_Pow and abs(e.exp) in hidden, lambda e: e.base ** (sp.sign(e.exp) * hidden[abs(e.exp)])
    )
    try:
        solutions = sp.solve(list(system), list(unknowns), dict=True, check=False)
    except NotImplementedError:
        return None
    shown = {dummy: exponent for exponent, dummy in hidden.items()}
    whole = [
        tuple(found[unknown].xreplace(shown) for unknown in unknowns)
        for found in solutions
        if set(found) == set(unknowns) and not any(value.has(sp.I) for value in found.values())
    ]
    return min(whole, key=lambda values: sum(v.could_extract_minus_sign() for v in values), default=None)
