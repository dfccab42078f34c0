"""Formulas as a textbook prints them: to LaTeX, and from there to Markdown and to the terminal."""

from symrel.algebra.printing.arrange import in_print_order
from symrel.algebra.printing.formulas import latex
from symrel.algebra.printing.markdown import Math, plain, table, text
from symrel.algebra.printing.shown import Shown

__all__ = ["Math", "Shown", "in_print_order", "latex", "plain", "table", "text"]
