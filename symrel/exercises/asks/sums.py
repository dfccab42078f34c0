"""Sums over a sample, written in the names that an author gave them."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symrel.algebra.printing import Math
from symrel.errors import ExerciseError

SIZE = sp.Symbol("n", positive=True, integer=True)
FAILURES = sp.Symbol("r", positive=True, integer=True)
_INDEX = sp.Symbol("i", integer=True)


def terms(summand: sp.Expr, x: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """The coefficient of each function of x in `summand`."""
    found: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand(sp.expand_log(summand, force=True))):
        coefficient, function = term.as_independent(x, as_Add=False)
        found[function] = found.get(function, sp.S.Zero) + coefficient
    return found


@dataclass(frozen=True)
class Sums:
    """Sums over the first `count` observations of x. `named` pairs each name with its summand."""

    x: sp.Symbol
    count: sp.Symbol
    named: tuple[tuple[str, sp.Expr], ...] = ()

    def each(self, summand: sp.Expr) -> sp.Expr:
        """At the i-th observation."""
        return summand.xreplace({self.x: sp.IndexedBase(self.x.name, **self.x.assumptions0)[_INDEX]})

    def of(self, summand: sp.Expr) -> sp.Expr:
        return sp.Sum(self.each(summand), (_INDEX, 1, self.count))

    def product(self, factor: sp.Expr) -> sp.Expr:
        return sp.Product(self.each(factor), (_INDEX, 1, self.count))

    @cached_property
    def symbols(self) -> dict[sp.Symbol, sp.Expr]:
        """Each name's symbol, with its summand."""
        counted = self.x.is_nonnegative
        return {
            sp.Symbol(
                name, **{"positive" if g.is_positive or (counted and g.is_nonnegative) else "real": True}
            ): g
            for name, g in self.named
        }

    def in_names(self, summand: sp.Expr) -> sp.Expr:
        """The sum of `summand`, as a combination of the named sums and the count."""
        basis = {self.count: sp.S.One, **self.symbols}
        wanted, rows = terms(summand, self.x), [terms(g, self.x) for g in basis.values()]
        weights = [sp.Dummy() for _ in basis]
        functions = sorted({g for row in (wanted, *rows) for g in row}, key=sp.default_sort_key)
        system = [
            sum(w * row.get(g, 0) for w, row in zip(weights, rows, strict=True)) - wanted.get(g, 0)
            for g in functions
        ]
        solution = next(iter(sp.linsolve(system, weights)), None)
        if solution is None:
            lacking = [g for g in wanted if not any(g in row for row in rows)] or [summand]
            raise ExerciseError("authoring.unnamed_sum", sums=[Math(self.of(g)) for g in lacking])
        if solution.has(*weights):
            raise ExerciseError("authoring.repeated_sum")
        return sp.Add(*(sp.factor_terms(weight) * name for weight, name in zip(solution, basis, strict=True)))
