"""Follow a piece of working: decide what each statement claims, and have the claim checked.

A statement continues a chain of equal expressions, defines a name, or is the next form of an equation.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy as sp

from symrel.algebra.domain import Domain
from symrel.algebra.printing import Math
from symrel.algebra.reading.arithmetic import CALCULUS
from symrel.algebra.reading.names import is_letter
from symrel.errors import FormulaError
from symrel.language import Message
from symrel.steps.derivation import SOUND
from symrel.steps.working.chain import Chain
from symrel.steps.working.equations import Solving
from symrel.steps.working.glossary import Glossary, Label, Value
from symrel.steps.working.lines import Side, Statement
from symrel.steps.working.links import Link, equal
from symrel.steps.working.substitution import Substitutions
from symrel.steps.working.undefined import insertion, undefined


@dataclass(frozen=True)
class Finding:
    """A statement as it was read, and whether it follows."""

    statement: Statement
    labels: tuple[Label, ...]
    values: tuple[Value, ...]
    link: Link
    relation: sp.Basic | None = None  # if it is an equation to be solved


def weakest(links: Sequence[Link]) -> Link:
    """The first link that is not sound. Failing that, a line with a given part is given."""
    if unsound := [link for link in links if not link.sound]:
        return unsound[0]
    given = [link for link in links if link.status == "given"]
    shown = [link for link in links if link.status != "given"]
    if not shown:
        return given[0]
    link = min(shown, key=lambda each: (each.rule != "rounded", each.status != "checked"))
    return replace(given[0], why=Message("working.rest_follows", given=given[0].why)) if given else link


@dataclass
class Follower:
    glossary: Glossary
    domain: Domain
    chain: Chain | None = None
    solving: Solving | None = None
    started: bool = False
    substitutions: Substitutions = field(default_factory=Substitutions)

    def follow(self, statement: Statement, later: Sequence[Statement]) -> Finding:
        """Raises FormulaError if the statement cannot be read."""
        if differential := self.substitutions.differential(statement, self.glossary, self.domain):
            return Finding(statement, (), *differential)
        labels, values = self._read_leaving_open(statement)
        finding = self._judge(statement, labels, values, later)
        self.started = True
        if finding.link.status == "given":  # no earlier line can settle what an ambiguous one means
            for value in values if finding.relation is not None else values[:1]:
                value.reading.certain()
        if integrals := [each for value in values for each in value.expr.atoms(sp.Integral)]:
            self.glossary.names.variable = min(integrals, key=sp.default_sort_key).limits[-1][0].name
        return finding

    def _read_leaving_open(self, statement: Statement) -> tuple[list[Label], list[Value]]:
        """A definition may use functions that no line has written out yet."""
        try:
            return self._read(statement)
        except FormulaError as error:
            name = error.message.arguments["name"] if error.message.key == "formula.unknown_function" else ""
            first = statement.sides[0]
            defines = (
                statement.signs[:2] == " =" and self.glossary.label(first) and not self.glossary.known(first)
            )
            if not (defines and is_letter(name) and self.glossary.leave_open(name)):
                raise
        return self._read_leaving_open(statement)

    def _read(self, statement: Statement) -> tuple[list[Label], list[Value]]:
        sides = list(statement.sides)
        labels: list[Label] = []
        while (
            sides[1:] and not statement.inequality and (label := self._new_label(sides[0], sides[1:], labels))
        ):
            labels.append(label)
            del sides[0]
        return labels, [self._value(side) for side in sides]

    def _new_label(self, side: Side, rest: list[Side], earlier: list[Label]) -> Label | None:
        label = self.glossary.label(side)
        if label is None or (self.glossary.known(side) and not self.substitutions.has(label)):
            return None
        with suppress(FormulaError):
            own = self.glossary.read(side).shown.free_symbols
            if label.variable is None and not label.written.endswith((")", "]")):
                in_use = self.solving is not None and own & self.solving.relation.free_symbols
                if earlier or in_use or (label.written and len(rest) == 1 and self._is_number(rest[0])):
                    return None
                return None if own & self.glossary.read(rest[0]).expr.free_symbols else label
        return label

    def _is_number(self, side: Side) -> bool:
        return not self.started and not self.glossary.read(side).shown.free_symbols

    def _value(self, side: Side) -> Value:
        value = self.glossary.read(side)
        if isinstance(value.expr, sp.Piecewise) and len(value.expr.args) == 1:  # "…, for s < λ"
            expr, condition = value.expr.args[0]
            self.domain = self.domain.where(condition)
            value = replace(value, reading=replace(value.reading, expr=expr))
        return self.substitutions.undone(value)

    def _judge(
        self, statement: Statement, labels: list[Label], values: list[Value], later: Sequence[Statement]
    ) -> Finding:
        def found(link: Link, relation: sp.Basic | None = None) -> Finding:
            return Finding(statement, tuple(labels), tuple(values), link, relation)

        about = [sign == "≈" for sign in statement.signs[len(labels) :]]
        if statement.continues or len(statement.sides) == 1:
            return found(self._continue(values, about))
        if self.solving and (link := self._solve(statement, labels, values, later)):
            return found(link, self.solving.relation)
        if opening := self._opening(statement, labels, values, later):
            return found(opening, self.solving.relation)  # type: ignore[union-attr]
        if labels:
            return found(self._define(labels, values, about, bool(later)))
        return found(self._identity(statement, values, about))

    def _extend(self, chain: Chain, values: list[Value], about: list[bool]) -> list[Link]:
        links = []
        for value, loosely in zip(values, about, strict=True):
            if undefined(chain.last):
                link = insertion(chain.last, value.expr, self.glossary)
            else:
                link = chain.follows(value, self.domain, loosely)
            links.append(link if link.sound else chain.explained(link, value, self.domain))
            chain.extend(value, link)
        for label in chain.labels:
            self.glossary.define(label, chain.last)
        return links

    def _continue(self, values: list[Value], about: list[bool]) -> Link:
        if self.chain is None:
            self.chain = Chain(values[0].expr, unit=values[0].unit)
            return weakest([Link.of("given", "start"), *self._extend(self.chain, values[1:], about[1:])])
        link = weakest(self._extend(self.chain, values, about))
        if self.solving:
            self.solving.rewrite_right(self.chain.last)
        return link

    def _identity(self, statement: Statement, values: list[Value], about: list[bool]) -> Link:
        """ "A = B", claimed for all values of the symbols."""
        if statement.inequality:
            return Link.of("unchecked", "unchecked")
        first, known, old = values[0], self.glossary.known(statement.sides[0]), self.chain
        bare = old and not (old.variable or old.labels or old.whole_statement or known)
        if old and bare and old.last.free_symbols & first.expr.free_symbols:
            return weakest(self._extend(old, values, about))  # its left-hand side takes up the chain
        chain = (
            old
            if old and known in old.labels
            else Chain(first.expr, [known] if known else [], unit=first.unit)
        )
        links = self._extend(chain, values[1:], about[1:])
        if old is None or known or first.shown.free_symbols or old.whole_statement:
            self.chain, self.solving, chain.whole_statement = chain, None, True
        return weakest(links)

    def _define(self, labels: list[Label], values: list[Value], about: list[bool], more: bool) -> Link:
        """A new name: for the chain so far, for a value or a substitution put into it, or for a new chain."""
        label, first, old = labels[0], values[0], self.chain
        awaited = label.name in self.glossary.open or bool(undefined(first.expr))
        aside = old is not None and more and self._is_aside(label, old)
        if old and not aside and (not old.labels or equal(old.last, first.expr, self.domain) in SOUND):
            old.labels += labels
            return weakest(self._extend(old, values, about))
        chain = Chain(first.expr, labels, unit=first.unit)
        links = self._extend(chain, values[1:], about[1:])
        if old and aside:
            self._put(label, chain.last, old)
        else:
            self.chain, self.solving = chain, None
        premise = first.shown != first.expr or first.expr.has(*CALCULUS) or values[1:] or awaited
        number = more and first.expr.is_number and label.shown.is_Symbol and is_letter(label.name)
        rule = "definition" if not self.started or aside or premise or number else "assertion"
        return weakest([Link.of("given", rule, name=Math(label.shown)), *links])

    def _is_aside(self, label: Label, chain: Chain) -> bool:
        if not label.shown.is_Symbol:
            return False
        letter = re.fullmatch("d?[a-z]", label.name) and chain.last.has(sp.Integral)
        return bool(letter or label.shown in chain.last.free_symbols)

    def _put(self, label: Label, meaning: sp.Expr, chain: Chain) -> None:
        if label.shown in chain.last.free_symbols:
            chain.put(label.shown, meaning)
        else:
            self.substitutions.add(label, meaning, self.glossary)

    def _solve(
        self, statement: Statement, labels: list[Label], values: list[Value], later: Sequence[Statement]
    ) -> Link | None:
        """The next form of the equation, if this statement is that."""
        solving = self.solving
        assert solving is not None
        left = solving.named_by(labels[0], values[0], self.glossary) if labels else None
        if labels and left is None:
            return None
        if not labels and solving.is_value(values, self._goal(later)):
            self.glossary.define(Label(values[0].expr.name, values[0].expr), values[-1].expr)
            solving.put(values[0].expr, values[-1].expr)
            self.chain = Chain(solving.relation.rhs, solving.labels)
            return Link.of("given", "definition", name=Math(values[0].expr))
        link = solving.advance(left, values, statement, self._goal(later), self.domain)
        self.chain = solving.right
        if labels and labels[0].shown != left:
            self.chain.labels = labels
            self.glossary.define(labels[0], self.chain.last)
        return link

    def _goal(self, later: Sequence[Statement]) -> sp.Symbol | None:
        """The symbol that the equation is being solved for."""
        symbols = self.solving.relation.free_symbols if self.solving else set()
        for statement in reversed(later):
            label = self.glossary.label(statement.sides[0]) if statement.sides[1:] else None
            if label and (symbol := self.glossary.names.value(label.stem)) in symbols:
                return symbol
        return None

    def _opening(
        self, statement: Statement, labels: list[Label], values: list[Value], later: Sequence[Statement]
    ) -> Link | None:
        """An equation to be solved: a statement that is no identity, and that the next one transforms."""
        if len(values) < 2 or not self._invites_solving(statement, values, later):
            return None
        solving = Solving.opened(values, statement.inequality, self.domain)
        if solving is None:
            return None
        old, left = self.chain, values[0]
        linked = (
            old is None
            or old.labels
            or left.shown != left.expr
            or equal(old.last, left.expr, self.domain) in SOUND
        )
        for label in labels:
            self.glossary.define(label, left.expr)
        self.solving, self.chain = solving, solving.right
        return Link.of("given", "equation") if linked else Link.of("unchecked", "unconnected")

    def _invites_solving(self, statement: Statement, values: list[Value], later: Sequence[Statement]) -> bool:
        left, right = values[0].expr, values[-1].expr
        symbols = left.free_symbols | right.free_symbols
        if statement.inequality or not symbols:
            return bool(symbols)
        if not later:
            return not self.started and right.is_number and not left.has(*CALCULUS)
        following = later[0]
        if following.continues or len(following.sides) < 2:
            return False
        label = self.glossary.label(following.sides[0])
        if label and not self.glossary.known(following.sides[0]):
            return self.glossary.names.value(label.stem) in symbols or (
                right.is_number and not left.has(*CALCULUS)
            )
        try:
            a, b = (self.glossary.read(side).expr for side in (following.sides[0], following.sides[-1]))
        except FormulaError:
            return not left.has(*CALCULUS)
        if (
            a in (left, right)
            and (left.has(*CALCULUS) or not right.is_number)
            and a.free_symbols >= b.free_symbols
        ):
            return False  # the same claim carried on, as in "I = A" and then "I = B"
        return equal(a, b, self.domain) not in SOUND
