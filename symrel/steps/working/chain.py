"""A chain of equal expressions, as far as it has got."""

from dataclasses import dataclass, field, replace

import sympy as sp

from symrel.algebra.compare.units import Unit
from symrel.algebra.domain import Domain
from symrel.language import Message
from symrel.steps.working.changes import what_changed
from symrel.steps.working.glossary import Label, Value
from symrel.steps.working.links import Link, antiderivative_link, expression_link, indefinite


@dataclass
class Chain:
    last: sp.Expr
    labels: list[Label] = field(default_factory=list)
    exact: sp.Expr | None = None  # what `last` was before it was rounded
    variable: sp.Symbol | None = None  # once an integral in it is indefinite, constants do not count
    unit: Unit | None = None
    whole_statement: bool = False  # it began as "A = B", so the next such line need not take it up

    def follows(self, value: Value, domain: Domain, about: bool = False) -> Link:
        """Whether `value` can come next."""
        if variable := self._variable(value):
            return antiderivative_link(self.last, value.expr, variable, domain)
        scale = self._scale(value)
        link = expression_link(self.last * scale, value.reading, domain, about)
        if not link.sound and self.exact is not None:
            again = expression_link(self.exact * scale, value.reading, domain, about)
            return again if again.sound else link
        return link

    def explained(self, link: Link, value: Value, domain: Domain) -> Link:
        """A failed link, with what changed."""
        before, after = self.last * self._scale(value), value.expr
        if link.rule == "other_derivative" and (x := self._variable(value)):
            before, after = before.diff(x), after.diff(x)
        elif link.rule != "differs":
            return link
        change = what_changed(before, after, domain, value.reading.decimals)
        return (
            replace(link, why=Message("working.with_change", verdict=link.why, change=change))
            if change
            else link
        )

    def extend(self, value: Value, link: Link) -> None:
        before = self.last if self.exact is None else self.exact
        self.exact = (
            before * self._scale(value)
            if link.rule == "rounded" or (link.sound and self.exact is not None)
            else None
        )
        self.variable = self._variable(value)
        self.last, self.unit = value.expr, value.unit or self.unit

    def put(self, symbol: sp.Symbol, value: sp.Expr) -> None:
        self.last = self.last.subs(symbol, value)
        self.exact = None if self.exact is None else self.exact.subs(symbol, value)

    def _variable(self, value: Value) -> sp.Symbol | None:
        integrals = [*indefinite(self.last), *indefinite(value.expr)]
        return self.variable or (integrals[0].limits[-1][0] if integrals else None)

    def _scale(self, value: Value) -> sp.Expr:
        """What turns the last number into the unit of the next."""
        scales = self.unit.in_terms_of(value.unit) if self.unit and value.unit else []
        return sp.Rational(scales[0].numerator, scales[0].denominator) if scales else sp.S.One
