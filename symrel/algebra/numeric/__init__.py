"""Formulas as fast functions of floats and arrays that keep their digits in the tails."""

from symrel.algebra.numeric.compiler import compile_formulas
from symrel.algebra.numeric.stable import stable, stable_log
from symrel.algebra.numeric.vectorised import Vectorised, vectorise

__all__ = ["Vectorised", "compile_formulas", "stable", "stable_log", "vectorise"]
