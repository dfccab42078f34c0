"""`check_working`, and the derivation that it returns."""

import re
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import sympy as sp

from symrel.algebra.domain import Domain
from symrel.algebra.nodes import symbol
from symrel.algebra.printing import Math, latex, plain, table
from symrel.algebra.reading.assumptions import read_assumptions
from symrel.algebra.reading.names import Names, Symbols
from symrel.errors import FormulaError, SymrelError
from symrel.language import Message, escape, say
from symrel.steps.derivation import SOUND, Derivation, Step
from symrel.steps.working.follower import Finding, Follower, weakest
from symrel.steps.working.glossary import Glossary
from symrel.steps.working.lines import Line, read_line
from symrel.steps.working.links import Link

MAX_LINES = 100
BACKSTOP = 20.0  # processor seconds. Counts bound each check; lines that this stops are unchecked
_SIGNS = {"≈": r"\approx", "≤": r"\le", "≥": r"\ge", " ": ""}
_INDEFINITE = re.compile(r"(∫|\\int)\s*(?![\s_₀-₉ₐ-ₜ]|\\limits)|(?i:integra(l|te))\([^∫]*,\s*\w+\s*\)")


@dataclass(frozen=True)
class _Row:
    line: Line
    findings: tuple[Finding, ...]
    link: Link

    def written(self) -> str:
        """The line as it was read, or as it was typed if it could not be."""
        if not self.findings:
            return escape(self.line.typed[:80])
        return r"$\displaystyle " + r",\quad ".join(map(_statement_latex, self.findings)) + "$"

    def step(self) -> Step:
        link = self.link
        if not self.findings:
            return Step(sp.Symbol("?"), "equality", link.rule, link.why, link.status)
        last = self.findings[-1]
        if last.relation is not None:
            kind = "equation" if isinstance(last.relation, sp.Eq) else "inequality"
            return Step(last.relation, kind, link.rule, link.why, link.status)  # type: ignore[arg-type]
        label = last.labels[0].shown if last.labels else None
        kind = "definition" if link.status == "given" else "equality"
        return Step(last.values[-1].expr, kind, link.rule, link.why, link.status, label)  # type: ignore[arg-type]


def _statement_latex(finding: Finding) -> str:
    sides = [latex(label.shown) for label in finding.labels]
    for value in finding.values:
        unit = r"\ \text{" + re.sub(r"[^\w /-]", "", value.unit.written) + "}" if value.unit else ""
        sides.append(latex(value.shown, decimals=value.reading.decimals) + unit)
    signs = [_SIGNS.get(sign, sign) for sign in finding.statement.signs]
    if len(sides) == 1 and not signs[0] and finding.link.status != "given":
        signs = ["="]
    return " ".join(f"{sign} {side}" for sign, side in zip(signs, sides, strict=True)).strip()


@dataclass(frozen=True, eq=False, repr=False)
class Working(Derivation):
    """Someone's own lines, with a step for each that is not blank or a comment."""

    _rows: tuple[_Row, ...] = ()

    @property
    def first_error(self) -> int | None:
        """The index, among the lines given, of the first that is not shown to follow."""
        return next((row.line.index for row in self._rows if not row.link.sound), None)

    def to_markdown(self) -> str:
        headers = ["#", say("display.line"), say("display.reason"), say("display.status")]
        rows = [
            [row.line.index + 1, row.written(), row.link.why.to_markdown(), say(f"display.{row.link.status}")]
            for row in self._rows
        ]
        notes = [Message("display.conditions", conditions=[*map(Math, self.conditions)])] * bool(
            self.conditions
        )
        blocks = [f"### {self.title.to_markdown()}", *[table(headers, rows)] * bool(rows)]
        return "\n\n".join([*blocks, *(note.to_markdown() for note in (*notes, *self.conclusions))])

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        for step, row in zip(data["steps"], self._rows, strict=True):
            step |= {"index": row.line.index, "typed": row.line.typed[:200], "read": plain(row.written())}
        return data


def check_working(
    lines: Iterable[object] | str, symbols: Symbols = None, *, assume: Iterable[object] | str = ()
) -> Working:
    """Check that each line follows from those before it. `first_error` is the first that is not shown to.

    Lines may be equal expressions, with or without "=", or the forms of an equation being solved.
    """
    return followed(lines, symbols, assume, BACKSTOP, to_the_end=True)


def followed(
    lines: Iterable[object] | str,
    symbols: Symbols,
    assume: Iterable[object] | str,
    seconds: float,
    to_the_end: bool,
) -> Working:
    """As `check_working`. Marking needs nothing after the first line that is not sound."""
    assumed, conditions = read_assumptions(assume)
    names = Names.of(symbols, assumed)
    read = _lines(lines)
    if not names.open and any(_INDEFINITE.search(line.typed[:3000]) for line in read):
        names.declared = {"C": symbol("C"), "c": symbol("c"), "K": symbol("K")} | names.declared
    follower = Follower(Glossary(names), Domain(names.adopt(conditions)))
    rows = _unsupported(_rows(read, follower, seconds, to_the_end))
    steps = tuple(row.step() for row in rows)
    result = None
    if rows and rows[-1].findings:
        relation = rows[-1].findings[-1].relation
        result = relation.rhs if isinstance(relation, sp.Eq) and relation.lhs.is_Symbol else steps[-1].math
    decimals = any(value.reading.decimals for row in rows for each in row.findings for value in each.values)
    return Working(
        Message("working.title"),
        steps,
        result,
        follower.domain.conditions,
        _conclusions(rows),
        decimals,
        tuple(rows),
    )


def _lines(lines: Iterable[object] | str) -> list[Line]:
    if not isinstance(lines, Iterable) or isinstance(lines, bytes):
        raise SymrelError("working.not_lines", kind=type(lines).__name__)
    given = list(islice(lines.splitlines() if isinstance(lines, str) else lines, 10 * MAX_LINES + 1))
    if (
        len(given) > 10 * MAX_LINES
        or sum(1 for each in given if not isinstance(each, str) or each.strip()) > MAX_LINES
    ):
        raise SymrelError("working.too_many_lines", limit=MAX_LINES)
    read = (read_line(index, each) for index, each in enumerate(given))
    return [line for line in read if line.statements or line.error]


def _rows(lines: list[Line], follower: Follower, seconds: float, to_the_end: bool) -> list[_Row]:
    deadline = time.thread_time() + seconds
    later = [statement for line in lines for statement in line.statements]
    rows = []
    for line in lines:
        own, later = line.statements, later[len(line.statements) :]
        try:
            if line.error:
                raise line.error
            findings = []
            for place, statement in enumerate(own):
                if time.thread_time() > deadline:
                    raise FormulaError("working.out_of_time")
                findings.append(follower.follow(statement, [*own[place + 1 :], *later]))
            rows.append(_Row(line, tuple(findings), weakest([each.link for each in findings])))
        except FormulaError as error:
            rows.append(_Row(line, (), Link("unchecked", "unreadable", error.message)))
        if not (to_the_end or rows[-1].link.sound):
            break
    return rows


def _unsupported(rows: list[_Row]) -> list[_Row]:
    """A bare "name = formula" in mid-course is a premise if later lines use it, and otherwise a claim."""
    checked = list(rows)
    for place, row in enumerate(rows):
        later = [finding for each in rows[place + 1 :] for finding in each.findings]
        for order, finding in enumerate(row.findings):
            if finding.link.rule == "assertion" and not _used(finding, [*row.findings[order + 1 :], *later]):
                link = Link.of("unchecked", "unsupported", name=Math(finding.labels[0].shown))
                checked[place] = replace(row, link=link) if row.link.sound else row
    return checked


def _used(finding: Finding, later: list[Finding]) -> bool:
    if later and (later[0].statement.continues or len(later[0].statement.sides) == 1):
        return True
    names = [label.shown if label.variable is None else label.shown.func for label in finding.labels]
    return any(value.shown.has(*names) for each in later for value in each.values)


def _conclusions(rows: list[_Row]) -> tuple[Message, ...]:
    if not rows:
        return (Message("working.empty"),)
    given = [row.line.index + 1 for row in rows if any(each.link.status == "given" for each in row.findings)]
    wrong = next((row for row in rows if row.link.status not in SOUND), None)
    if wrong is None:
        return (Message("working.sound_given", lines=given) if given else Message("working.sound"),)
    key = "working.first_wrong" if wrong.link.status == "failed" else "working.first_unchecked"
    return (Message(key, line=wrong.line.index + 1, why=wrong.link.why),)
