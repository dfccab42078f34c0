"""`sr.question`: a question of an assigned notebook. It holds no key and marks nothing."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from symrel.algebra.printing import Shown, text
from symrel.errors import ExerciseError
from symrel.exercises.form import Form, confirmation, part_id
from symrel.exercises.reading import LONGEST, MOST_CELLS
from symrel.language import say

MIME = "application/vnd.symrel.answer+json"
_NEEDS = {"number": (), "formula": (), "table": (), "working": (), "choice": ("options",), "line": ("lines",)}


def question(
    name: str, parts: Mapping[str, Mapping[str, Any]], *, assignment: str = "", student: str = ""
) -> "Assigned":
    """`symrel assign` writes this call. `parts` says how each answer is read: `{"a": {"kind": "number"}}`."""
    forms = list(parts.values()) if isinstance(parts, Mapping) else []
    if not forms or not all(
        isinstance(form, Mapping) and all(need in form for need in _NEEDS.get(str(form.get("kind")), ["?"]))
        for form in forms
    ):
        raise ExerciseError("exercise.bad_question")
    return Assigned(
        parts, {"format": 1, "assignment": str(assignment), "student": str(student), "question": str(name)}
    )


class Assigned(Shown):
    def __init__(self, forms: Mapping[str, Mapping[str, Any]], identity: dict[str, Any]) -> None:
        self._forms, self._identity = forms, identity
        self.parts = tuple(forms)

    def answer(self, part: str, answer: object) -> "Receipt":
        """Record an answer in the cell's output, and show how it was read."""
        part = part_id(part, self.parts)
        typed = as_text(answer, "\n" if self._forms[part]["kind"] == "working" else "; ")
        return Receipt(self._forms[part], {**self._identity, "part": part, "answer": typed})

    def form(self) -> Form:
        """A box for each part. What is handed in through it is recorded in the cell's output."""
        return Form(self._forms, self.answer)

    def to_markdown(self) -> str:
        return say("exercise.assigned", name=self._identity["question"], parts=self.parts)


def as_text(answer: object, parting: str = "; ") -> str:
    """What is recorded: text that reads as the answer does."""
    if isinstance(answer, sp.Basic):
        return text(
            answer.xreplace({f: sp.Rational(str(f)) for f in answer.atoms(sp.Float)}),
            decimals=answer.has(sp.Float),
        )
    if hasattr(answer, "tolist"):
        answer = answer.tolist()
    if isinstance(answer, list | tuple):
        return parting.join(
            as_text(each) if not isinstance(each, list | tuple) else "?" for each in answer[: MOST_CELLS + 1]
        )
    if isinstance(answer, int) and abs(answer) > 10**300:
        return "?"
    return "" if answer is None or answer is Ellipsis else str(answer)[: LONGEST + 1]


class Receipt(Shown):
    """How an answer was read. In a notebook it also leaves the answer in the output, for `symrel grade`."""

    def __init__(self, form: Mapping[str, Any], record: dict[str, Any]) -> None:
        self._form, self._record = form, record

    def to_markdown(self) -> str:
        readable, note = confirmation(self._form, self._record["answer"])
        return f"**{say('exercise.recorded')}** {note}" if readable else note

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, Any]:
        return {MIME: self._record}
