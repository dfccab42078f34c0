"""`sr.assert_answer`: an exercise's marking as a test, for nbgrader, Otter and pytest."""

from symrel.errors import ExerciseError
from symrel.exercises.exercise import Exercise


def assert_answer(exercise: Exercise, part: str, answer: object) -> None:
    """Raise AssertionError unless `answer` earns full marks. The message is the feedback, never the answer.

    It returns and prints nothing, as nbgrader would take a cell's result for a mark.
    """
    __tracebackhide__ = True
    if not isinstance(exercise, Exercise):
        raise ExerciseError("sheet.not_an_exercise", kind=type(exercise).__name__)
    if not (mark := exercise.answer(part, answer)):
        raise AssertionError(mark.feedback)
