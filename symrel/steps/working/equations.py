"""An equation or an inequality on its way to being solved."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import sympy as sp

from symrel.algebra.domain import Domain
from symrel.language import Message
from symrel.steps.derivation import SOUND
from symrel.steps.working.chain import Chain
from symrel.steps.working.glossary import Glossary, Label, Value
from symrel.steps.working.lines import Statement
from symrel.steps.working.links import ORDERS, Link, equal, equation_link, indefinite


def _relation(left: sp.Expr, right: sp.Expr, order: str) -> sp.Basic:
    return ORDERS[order](left, right, evaluate=False)


@dataclass
class Solving:
    relation: sp.Basic
    right: Chain  # the right-hand side, which a line that starts with "=" carries on
    labels: list[Label] = field(default_factory=list)

    @classmethod
    def opened(cls, values: list[Value], order: str, domain: Domain) -> "Solving | None":
        """The equation in "A = B" or in "A = A′ = B". None if there is none: all sides are equal."""
        if any(indefinite(value.expr) for value in values):
            return None
        sides = [value.expr for value in values]
        breaks = [i for i, (a, b) in enumerate(pairwise(sides)) if order or equal(a, b, domain) not in SOUND]
        if len(breaks) != 1 or (len(sides) > 2 and breaks[0] + 2 < len(sides) and sides[0].has(sp.Integral)):
            return None
        return cls(_relation(sides[breaks[0]], sides[-1], order), Chain(sides[-1], whole_statement=True))

    @property
    def solved(self) -> bool:
        left, right = self.relation.args
        return bool(left.is_Symbol and not right.has(left))

    def named_by(self, label: Label, value: Value, glossary: Glossary) -> sp.Symbol | None:
        """The unknown that a new name such as λ̂ or t_med stands for."""
        missing = {
            each
            for each in self.relation.free_symbols - value.expr.free_symbols
            if isinstance(each, sp.Symbol)
        }
        if label.variable is not None or (label.written.endswith((")", "]")) and self.solved):
            return None
        if (stem := glossary.names.value(label.stem)) in missing:
            return stem
        return next(iter(missing)) if len(missing) == 1 and not self.solved else None

    def is_value(self, values: list[Value], goal: sp.Symbol | None) -> bool:
        """Whether this is "n = 5" on the way to solving for something else."""
        left, right = values[0].expr, values[-1].expr
        return len(values) == 2 and left.is_Symbol and right.is_number and goal not in (None, left)

    def put(self, symbol: sp.Symbol, value: sp.Expr) -> None:
        self.relation = self.relation.func(
            *(side.subs(symbol, value) for side in self.relation.args), evaluate=False
        )

    def rewrite_right(self, right: sp.Expr) -> None:
        self.relation = self.relation.func(self.relation.lhs, right, evaluate=False)

    def advance(
        self,
        left: sp.Expr | None,
        values: list[Value],
        statement: Statement,
        goal: sp.Symbol | None,
        domain: Domain,
    ) -> Link:
        """Check the next form, "A = B = B′ …", and move on to it."""
        if left is None:
            left, *values = values[0].expr, *values[1:]
        while values[1:] and equal(left, values[0].expr, domain) in SOUND:
            left, *values = values[0].expr, *values[1:]
        first = values[0]
        after = _relation(left, first.expr, statement.inequality)
        goal = left if left.is_Symbol else goal
        about = [sign == "≈" for sign in statement.signs[-len(values) :]]
        if (
            self.solved
            and left == self.relation.lhs
            and not statement.inequality
            and not first.expr.has(left)
        ):
            links, rest = [], values
        else:
            links, rest = [self._link(after, first, goal, domain)], values[1:]
            self.right = Chain(first.expr, unit=first.unit, whole_statement=True)
        for value, loosely in zip(rest, about[len(about) - len(rest) :], strict=True):
            link = self.right.follows(value, domain, loosely)
            links.append(link if link.sound else self.right.explained(link, value, domain))
            self.right.extend(value, link)
        self.relation = _relation(left, self.right.last, statement.inequality)
        return next((link for link in links if not link.sound), links[0])

    def _link(self, after: sp.Basic, right: Value, goal: sp.Symbol | None, domain: Domain) -> Link:
        link = equation_link(self.relation, after, right.reading, goal, domain)
        if link.rule != "other_solutions":
            return link
        for other in right.reading.others():
            if equation_link(
                self.relation, after.func(after.lhs, other.expr, evaluate=False), other, goal, domain
            ).sound:
                return Link("unchecked", "ambiguous", right.reading.question(other).message)
        for key, mended in (("working.side_sign", -after.rhs), ("working.side_reciprocal", 1 / after.rhs)):
            if mended.is_finite is not False and mended != after.rhs:
                edit = sp.Eq(after.lhs, mended, evaluate=False)
                reading = replace(right.reading, expr=mended, numerals={}, doubts=())
                if equation_link(self.relation, edit, reading, goal, domain).sound:
                    return replace(
                        link, why=Message("working.with_change", verdict=link.why, change=Message(key))
                    )
        return link
