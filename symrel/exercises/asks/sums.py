"""Sums over a sample, written in the names that an author gave them."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symrel.algebra.printing import Math
from symrel.errors import ExerciseError
from symrel.topics.likelihood.problem import Problem

Named = tuple[tuple[str, sp.Expr], ...]  # each name, with its summand in the model's variable


def _terms(summand: sp.Expr, x: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """The coefficient of each function of x in `summand`."""
    found: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand(sp.expand_log(summand, force=True))):
        coefficient, function = term.as_independent(x, as_Add=False)
        found[function] = found.get(function, sp.S.Zero) + coefficient
    return found


def _symbols(named: Named) -> dict[sp.Symbol, sp.Expr]:
    return {sp.Symbol(name, **{"positive" if g.is_nonnegative else "real": True}): g for name, g in named}


@dataclass(frozen=True)
class Sums:
    """The named sums over all the units, and over the failures alone."""

    problem: Problem
    units: Named
    failures: Named

    @cached_property
    def meanings(self) -> dict[sp.Symbol, sp.Expr]:
        problem = self.problem
        groups = ((self.units, problem.n), (self.failures, problem.r))
        return {
            name: sp.Sum(problem.at(g), (problem.i, 1, count))
            for named, count in groups
            for name, g in _symbols(named).items()
        }

    @cached_property
    def extremes(self) -> dict[sp.Expr, sp.Symbol]:
        """Letters for the least, greatest and middle observations."""
        problem, x = self.problem, self.problem.definition.variable
        places = {problem.smallest: "min", problem.largest: "max", problem.median: "med"}
        return {place: sp.Symbol(f"{x.name}_{name}", **x.assumptions0) for place, name in places.items()}

    def in_names(self, formula: sp.Expr) -> sp.Expr:
        return formula.xreplace(self.extremes).replace(lambda node: isinstance(node, sp.Sum), self._named)

    def _named(self, total: sp.Sum) -> sp.Expr:
        problem, (index, first, last) = self.problem, total.limits[0]
        summand = total.function.xreplace({problem.design.times[index]: problem.definition.variable})
        everyone = last == problem.n and self._combination(total, summand, self.units, problem.n)
        if first == 1 and last == problem.n:
            return everyone
        failed = self._combination(total, summand, self.failures, problem.r)
        return failed if first == 1 else everyone - failed

    def _combination(self, total: sp.Sum, summand: sp.Expr, named: Named, count: sp.Symbol) -> sp.Expr:
        """The sum of `summand` over `count` units, from the named sums over the same units."""
        x, basis = self.problem.definition.variable, {count: sp.S.One, **_symbols(named)}
        wanted, rows = _terms(summand, x), [_terms(g, x) for g in basis.values()]
        weights = [sp.Dummy() for _ in basis]
        functions = sorted({g for row in (wanted, *rows) for g in row}, key=sp.default_sort_key)
        system = [
            sum(w * row.get(g, 0) for w, row in zip(weights, rows, strict=True)) - wanted.get(g, 0)
            for g in functions
        ]
        solution = next(iter(sp.linsolve(system, weights)), None)
        if solution is None:
            raise ExerciseError("authoring.unnamed_sum", sums=Math(total))
        if solution.has(*weights):
            raise ExerciseError("authoring.repeated_sum")
        return sp.Add(*(sp.factor_terms(weight) * name for weight, name in zip(solution, basis, strict=True)))
