"""The worked solution of an exercise, and its hints."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from symrel.algebra.compare.units import unit_named
from symrel.algebra.printing import Math, Shown, latex, plain
from symrel.exercises.asks.question import Note, Question
from symrel.exercises.asks.table import working
from symrel.exercises.faults import Spoilt
from symrel.exercises.reading import Key, option_label
from symrel.exercises.scene import Scene
from symrel.exercises.values import power_of, symbol_name, translated
from symrel.language import Message, escape, say
from symrel.steps.derivation import Derivation, Step

if TYPE_CHECKING:
    from symrel.exercises.variant import Variant


class Solution(Shown):
    """`verified` is whether every line of every derivation in it has been checked."""

    def __init__(self, variant: "Variant", parts: Sequence[str]) -> None:
        self._variant, self._parts = variant, parts

    @property
    def _blocks(self) -> dict[str, list[Shown]]:
        """Made anew each time, as tables hold numbers in the current language."""
        return {
            part: _blocks(self._variant.question(part), self._variant.right(part)) for part in self._parts
        }

    @property
    def verified(self) -> bool:
        return all(
            block.verified
            for blocks in self._blocks.values()
            for block in blocks
            if isinstance(block, Derivation)
        )

    def to_markdown(self) -> str:
        variant, shown = self._variant, _Shown()
        blocks = [
            f"### {variant.title}",
            variant.statement(parts=False),
            *_conversions(variant.question(variant.parts[0]).scene),
        ]
        for part, work in self._blocks.items():
            right = variant.right(part)
            blocks += [variant.prompt(part, instruct=False), *shown.new(part, work)]
            blocks.append(f"**{say('exercise.answer')}** {shown_answer(variant.key(part), right)}")
            if isinstance(right, Spoilt):
                blocks.append(say(f"slips.fault_{right.kind}", line=right.index + 1))
        return "\n\n".join(blocks)

    def to_dict(self) -> dict[str, Any]:
        parts = [
            {
                "id": part,
                "answer": self._variant.key(part)["answer"],
                "unit": self._variant.key(part)["unit"],
                "working": [
                    block.to_dict() if hasattr(block, "to_dict") else plain(block.to_markdown())
                    for block in blocks
                ],
            }
            for part, blocks in self._blocks.items()
        ]
        return {
            "name": self._variant.name,
            "title": plain(self._variant.title),
            "verified": self.verified,
            "parts": parts,
        }


def _conversions(scene: Scene) -> list[str]:
    found = []
    for written, given in scene.spec.given.items():
        old, new = (values[symbol_name(written)] for values in (scene.shown, scene.known))
        if old != new and given.unit != "%":
            unit = power_of(scene.spec.unit, unit_named(given.unit).power)
            units = {"old_unit": translated(given.unit, old), "new_unit": translated(unit, new) or ""}
            found.append(Message("exercise.conversion", old=Math(old, True), new=Math(new, True), **units))
    return [say("exercise.converted", values=found)] if found else []


def _blocks(q: Question, right: Any) -> list[Shown]:
    return [right.right] if isinstance(right, Spoilt) else working(q)


class _Shown:
    """What earlier parts of the solution have shown already."""

    def __init__(self) -> None:
        self.texts: dict[str, str] = {}
        self.chains: set[tuple[Any, ...]] = set()

    def new(self, part: str, blocks: list[Shown]) -> Iterator[str]:
        told = {part}
        for block in blocks:
            first = self.texts.setdefault(text := block.to_markdown(), part)
            if first == part or len(text) < 200:
                text = self._shortened(block).to_markdown() if isinstance(block, Derivation) else text
                yield _untitled(text, keep=sum(not isinstance(each, Note) for each in blocks) > 1)
            elif first not in told:
                told.add(first)
                yield say("exercise.see_part", part=first)

    def _shortened(self, derivation: Derivation) -> Derivation:
        *first, last = chains_of(derivation.steps)
        kept = [chain for chain in first if _identity(chain) not in self.chains]
        if (
            last[0].label is not None
            and last[0].status != "given"
            and first
            and first[-1] not in kept
            and len(first[-1]) == 1
        ):
            kept.append(first[-1])
        self.chains.update(map(_identity, (*first, last)))
        return replace(derivation, steps=tuple(step for chain in (*kept, last) for step in chain))


def chains_of(steps: Sequence[Step]) -> list[list[Step]]:
    """Each runs from a labelled line or a definition to the next."""
    chains: list[list[Step]] = []
    for step in steps:
        if not chains or step.label is not None or step.kind == "definition":
            chains.append([])
        chains[-1].append(step)
    return chains


def _identity(chain: list[Step]) -> tuple[Any, ...]:
    return tuple((step.label, step.line, step.where) for step in chain)


def _untitled(markdown: str, keep: bool) -> str:
    """Within a part, a title is a bold line or nothing."""
    markdown = markdown if keep else re.sub(r"\A### .*\n+", "", markdown)
    return re.sub(r"(?m)^#{3,6} (.*)$", r"*\1*", markdown)


def shown_answer(key: Key, right: Any) -> str:
    if isinstance(right, Spoilt):
        return say("exercise.line", line=right.index + 1)
    if isinstance(right, str):
        return option_label(right).to_markdown()
    unit = escape((translated(key["unit"]) or "").replace("^2", "²"))
    if isinstance(right, sp.Basic):
        return Math(right, key["decimals"]).to_markdown()
    cells = key["answer"].replace("∞", "oo").split("; ")
    return " ".join(filter(None, ["; ".join(f"${_numeral(cell)}$" for cell in cells), unit]))


def _numeral(cell: str) -> str:
    return latex(sp.oo if cell == "oo" else -sp.oo if cell == "-oo" else sp.Rational(cell), decimals=True)
