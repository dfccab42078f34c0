"""The way in for a formula that comes with its symbols and assumptions."""

from collections.abc import Iterable

import sympy as sp

from symrel.algebra.reading.assumptions import read_assumptions
from symrel.algebra.reading.formula import read_formula
from symrel.algebra.reading.names import Names, Symbols


def parse(text: object, symbols: Symbols = None, *, assume: Iterable[object] | str = ()) -> sp.Expr:
    """Read a formula typed as on a calculator, in LaTeX, Unicode, Excel or Python. Decimals are exact.

    `symbols` lists the names it may use, so that "lambdat" can be λ·t; without it every name is a symbol.
    Symbols are positive unless `assume` says otherwise ("mu real").
    """
    return read_formula(text, Names.of(symbols, read_assumptions(assume)[0]), hold=False).expr


def parse_held(
    text: object, symbols: Symbols | Names = None, *, assume: Iterable[object] | str = ()
) -> sp.Expr:
    """As `parse`, but (t/1000)^1.7 is kept whole."""
    return read_formula(text, Names.of(symbols, read_assumptions(assume)[0]), hold=True).expr
