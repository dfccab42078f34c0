"""One student's marks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from symrel.algebra.printing import plain
from symrel.classroom.key import Page, Paper
from symrel.classroom.overrides import TOTAL, Override
from symrel.classroom.plan import Place, Plan
from symrel.classroom.roster import Student
from symrel.classroom.submissions.work import Answer, Work, same
from symrel.exercises.following import Earlier
from symrel.exercises.marking import Mark, marked
from symrel.language import Message

_NO_ANSWER = Answer("")


@dataclass(frozen=True, slots=True)
class Marked:
    """One part. `review` is why the instructor should look at it, if they should."""

    answer: str
    outcome: str
    misconception: str | None
    points: float
    overridden: bool
    review: str


@dataclass(frozen=True)
class Result:
    """`parts` is empty, and `total` None, if there was nothing to grade and no mark was given by hand."""

    student: Student
    parts: dict[Place, Marked]
    total: float | None
    problems: list[str]
    late: bool
    settled: bool  # the instructor has set the total


def mark_student(
    plan: Plan, student: Student, paper: Paper, work: Work, overrides: Mapping[Place, Override]
) -> tuple[Result, dict[Place, str]]:
    """The result, and what to tell the student of each part, in Markdown."""
    parts, notes = {}, {}
    for question in plan.questions:
        answers = {
            part: (work.answers or {}).get((question.id, part), _NO_ANSWER) for part in question.points
        }
        for part, mark in _marks(paper[question.id], answers):
            place = (question.id, part)
            if work.answers is not None or place in overrides:
                parts[place], notes[place] = _part(
                    mark, answers[part], question.points[part], overrides.get(place)
                )
    total = sum(each.points for each in parts.values()) if parts else None
    if TOTAL in overrides:
        total, notes[TOTAL] = overrides[TOTAL].points, _by_hand(overrides[TOTAL])
    problems = [str(problem) for problem in work.problems]
    return Result(student, parts, total, problems, work.late, TOTAL in overrides), notes


def _marks(page: Page, answers: Mapping[str, Answer]) -> Iterator[tuple[str, Mark]]:
    texts = {part: answer.text for part, answer in answers.items()}
    done: list[Earlier] = []
    for count, key in enumerate(page["keys"], 1):
        try:
            done = marked(page["keys"][:count], texts, done)
            done[-1].mark.to_markdown()
        except Exception:  # one answer that trips the marker must not stop the class
            failed = Mark("undecided", _notes=(Message("grading.marker_failed"),))
            done = [*done[: count - 1], Earlier(key, None, failed)]
        yield key["id"], done[-1].mark


def _part(mark: Mark, answer: Answer, most: float, override: Override | None) -> tuple[Marked, str]:
    doubts = [answer.doubt] if answer.doubt and not mark else []
    if answer.guess and not mark.score:
        mark = Mark("undecided")
    if override is not None:
        changed = override.answer and not same(override.answer, answer.text)
        review = str(Message("grading.answer_changed", answer=override.answer[:200])) if changed else ""
        return Marked(answer.text, mark.outcome, mark.misconception, override.points, True, review), _by_hand(
            override
        )
    told = Message("grading.blank").to_markdown() if mark.outcome == "blank" else mark.to_markdown()
    note = " ".join([told, *(doubt.to_markdown() for doubt in doubts)])
    review = ""
    if doubts or mark.outcome in ("unreadable", "undecided"):
        review, note = plain(note), f"{note} {Message('grading.to_be_reviewed').to_markdown()}"
    return Marked(answer.text, mark.outcome, mark.misconception, mark.score * most, False, review), note


def _by_hand(override: Override) -> str:
    return Message("grading.by_hand", comment=override.comment).to_markdown().strip()
