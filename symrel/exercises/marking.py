"""Mark typed answers against their keys. It is pure: no exercise is loaded and nothing is derived."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

from symrel.algebra.compare.agreement import BACKSTOP
from symrel.errors import SymrelError
from symrel.exercises.following import Earlier, followed
from symrel.exercises.judging import judge
from symrel.exercises.mark import Mark, slip_advice, slip_name
from symrel.exercises.reading import Key, conditions_of, is_blank, working_lines
from symrel.language import Message

__all__ = ["Mark", "mark_all", "mark_part", "marked", "slip_advice", "slip_name"]

RESULT_ALONE = 0.5  # the score of a right result whose working is missing or wrong


def mark_all(keys: Sequence[Key], answers: Mapping[str, object]) -> dict[str, Mark]:
    """The mark of each part of one exercise, by its id."""
    return {each.key["id"]: each.mark for each in marked(keys, answers)}


def marked(keys: Sequence[Key], answers: Mapping[str, object], done: Sequence[Earlier] = ()) -> list[Earlier]:
    """Each part in turn, after the first ones if they are `done`."""
    earlier = list(done)
    for key in keys[len(done) :]:
        answer = answers.get(key["id"])
        earlier.append(Earlier(key, _result(key, answer), mark_part(key, answer, earlier)))
    return earlier


def mark_part(key: Key, answer: object, earlier: Sequence[Earlier] = ()) -> Mark:
    if is_blank(answer):
        return Mark("blank")
    mark = _mark_result(key, _result(key, answer), earlier)
    return _with_working(key, answer, mark) if key["kind"] == "working" else mark


def _result(key: Key, answer: object) -> object:
    """The answer itself, or the last line of working."""
    try:
        return working_lines(answer)[-1] if key["kind"] == "working" else answer
    except (SymrelError, IndexError):
        return answer


def _mark_result(key: Key, answer: object, earlier: Sequence[Earlier]) -> Mark:
    deadline = time.monotonic() + BACKSTOP
    mark = judge(key, answer, key["value"])
    if mark.outcome not in ("wrong", "partly"):
        return mark
    for value, parts in followed(key, answer, earlier):
        if own := judge(key, answer, value):
            return Mark(
                "follow_through", 1.0, None, own._reading, (Message("exercise.follows", parts=parts),)
            )
        if time.monotonic() > deadline:
            return Mark("undecided", 0.0, None, mark._reading, (Message("compare.undecided"),))
    for slip in key["slips"]:
        if time.monotonic() < deadline and judge(key | {"exact": False}, answer, slip["value"]):
            return Mark("wrong", 0.0, slip["id"], mark._reading)
    return mark


def _with_working(key: Key, answer: object, result: Mark) -> Mark:
    from symrel.algebra.reading.arithmetic import CALCULUS
    from symrel.steps.working import check_working

    try:
        lines, premises = working_lines(answer), key["premises"]
        real = [
            f"{name} real"
            for name, flags in (key["variables"] | key["symbols"]).items()
            if "nonnegative" not in flags
        ]
        steps = check_working([*premises, *lines], assume=[*real, *conditions_of(key)]).steps[len(premises) :]
    except SymrelError as error:
        return Mark("unreadable", _notes=(error.message,))
    for place, step in enumerate(steps, 1):
        if step.status in ("failed", "unchecked"):
            # The reason for a wrong last line may spell out what that line should be.
            told = place < len(steps) or step.status == "unchecked"
            note = Message(
                "exercise.in_line",
                line=place,
                problem=step.why if told else Message("exercise.does_not_follow"),
            )
            if step.status == "unchecked":
                return Mark("unreadable" if step.rule == "unreadable" else "undecided", _notes=(note,))
            return replace(_for_result_alone(result), _notes=(note,))
    shown = sum(step.status != "given" for step in steps) >= 1 and len(steps) > 1
    shown = shown and (
        not key["calculus"] or any(step.line.has(*CALCULUS) for step in steps) or _has_calculus(lines)
    )
    return (
        result
        if shown or not result
        else replace(_for_result_alone(result), _notes=(Message("exercise.show_working"),))
    )


def _has_calculus(lines: list[object]) -> bool:
    """On any side of a line, where a step keeps only the last."""
    signs = (
        "∫",
        "\\int",
        "integra",
        "∑",
        "Σ",
        "\\sum",
        "sum(",
        "diff(",
        "derivative",
        "d/d",
        "\\frac{d",
        "∂",
        "\\partial",
        "'",
    )
    return any(sign.lower() in str(line).lower() for line in lines for sign in signs)


def _for_result_alone(result: Mark) -> Mark:
    return Mark("partly", RESULT_ALONE, None, result._reading) if result else result
