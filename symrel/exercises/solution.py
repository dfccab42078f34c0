"""The worked solution of an exercise, and its hints."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from symrel.algebra.printing import Math, Shown, latex, plain, table
from symrel.exercises.asks.question import Question
from symrel.exercises.asks.table import ASKS, working
from symrel.exercises.faults import Spoilt
from symrel.exercises.reading import Key, option_label
from symrel.exercises.values import translated
from symrel.language import Message, escape, say
from symrel.steps.derivation import Derivation, Step
from symrel.steps.display import shown_lines

if TYPE_CHECKING:
    from symrel.exercises.variant import Variant


class Solution(Shown):
    """`verified` is whether every line of every derivation in it has been checked."""

    def __init__(self, variant: "Variant", parts: Sequence[str]) -> None:
        self._variant = variant
        self._blocks = {part: _blocks(variant.question(part), variant.right(part)) for part in parts}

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
        blocks = [f"### {variant.title}", variant.statement(parts=False)]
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


def _blocks(q: Question, right: Any) -> list[Shown]:
    return [right.right] if isinstance(right, Spoilt) else working(q)


class _Shown:
    """What earlier parts of the solution have shown already."""

    def __init__(self) -> None:
        self.texts: dict[str, str] = {}
        self.chains: set[tuple[Any, ...]] = set()

    def new(self, part: str, blocks: list[Shown]) -> Iterator[str]:
        told = {part}
        for place, block in enumerate(blocks, 1):
            first = self.texts.setdefault(text := block.to_markdown(), part)
            if first == part or len(text) < 200:
                text = self._shortened(block).to_markdown() if isinstance(block, Derivation) else text
                yield _untitled(text, keep=len(blocks) > 1)
            elif first not in told and place == len(blocks):
                told.add(first)
                yield say("exercise.see_part", part=first)

    def _shortened(self, derivation: Derivation) -> Derivation:
        *first, last = _chains(derivation.steps)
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


def _chains(steps: Sequence[Step]) -> list[list[Step]]:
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


def hints(q: Question, right: Any) -> list[str]:
    """From the idea, through the method, to the first lines of the working. None shows the answer."""
    if isinstance(right, Spoilt):
        count = len(right.right.steps)
        half = (1, (count + 1) // 2 + 1) if right.index < count / 2 else (count // 2, count)
        found = [say("hints.find_error"), say(f"hints.fault_{right.kind}")]
        return found + [say("hints.between_lines", first=half[0], last=half[1])] * (count > 3)
    stem = ASKS[q.part.ask].hint
    discrete = stem in ("cdf", "reliability", "probability", "mean") and q.built.model.discrete
    stem = f"{stem}_count" if discrete else stem
    found = [say(f"hints.{stem}"), say(f"hints.{stem}_method")]
    if q.part.after is not None:
        found.insert(0, say("hints.after"))
    derivations = [block for block in working(q) if isinstance(block, Derivation)]
    if derivations and not isinstance(right, str) and len(steps := _opening(derivations[0], right)) > 1:
        rows = [
            [rf"$\displaystyle {line}$", step.why]
            for step, line in shown_lines(replace(derivations[0], steps=steps))
        ]
        found.append(f"{say('hints.opening')}\n\n{table([say('display.line'), say('display.reason')], rows)}")
    return found


def _opening(derivation: Derivation, right: Any) -> tuple[Step, ...]:
    """The lines up to the first move of the last chain, as far as they leave work to do."""
    from symrel.algebra.reading.arithmetic import CALCULUS

    chains = _chains(derivation.steps)
    main = max(
        (i for i, chain in enumerate(chains) if chain[0].status == "given" and (i or len(chains) == 1)),
        default=0,
    )
    steps = [step for chain in chains[:main] for step in chain] + chains[main][:2]
    kept: list[Step] = []
    for step in steps:
        # A line with nothing left to integrate, differentiate or solve may be the answer in another form.
        unfinished = step.line.has(*CALCULUS) or step.kind in ("definition", "equation")
        if (step in chains[main] and not unfinished) or step.decimal is not None or step.line == right:
            break
        kept.append(step)
    return tuple(kept)


class Hint(Shown):
    """The hints given so far for one part."""

    def __init__(self, q: Question, right: Any, level: int) -> None:
        self._q, self._right, self._level = q, right, level

    def to_markdown(self) -> str:
        texts = hints(self._q, self._right)
        labels = (
            Message("hints.label", place=place, count=len(texts)).to_markdown()
            for place in range(1, len(texts) + 1)
        )
        return "\n\n".join(
            f"**{label}** {text}" for label, text in zip(labels, texts[: self._level], strict=False)
        )
