"""Whether an answer is the expected formula or number. The verdict is the same on every run and machine."""

from symrel.algebra.compare.formulas import compare
from symrel.algebra.compare.quantities import compare_number, read_number
from symrel.algebra.compare.verdict import Verdict

__all__ = ["Verdict", "compare", "compare_number", "read_number"]
