"""Exceptions. Every refusal is a SymrelError whose message names the cause and the mend."""

from typing import Any

from symrel.language import LANGUAGES, Message


class SymrelError(ValueError):
    """The base of every refusal. Raise it with a catalogue key and that message's arguments."""

    def __init__(self, key: str, /, **arguments: Any) -> None:
        super().__init__(key)
        self.message = Message(key, **arguments)

    def __str__(self) -> str:
        return str(self.message)

    def _render_traceback_(self) -> list[str]:
        """In a notebook, show the sentence and none of our call stack."""
        return [f"{type(self).__name__}: {self}"]


class FormulaError(SymrelError):
    """A typed formula cannot be read."""


class ModelError(SymrelError):
    """A model is invalid, or lacks what was asked of it."""


class DataError(SymrelError):
    """A sample or a file cannot be used."""


class FitError(SymrelError):
    """No estimate exists, or a test does not apply."""


class ExerciseError(SymrelError):
    """An author's exercise, sheet or key is at fault, not a student's answer."""


def known_language(code: str) -> str:
    """The catalogue's code for a tag such as "pt", "pt-BR" or "en_GB"."""
    short = str(code).lower().replace("_", "-").partition("-")[0]
    if short not in LANGUAGES:
        raise SymrelError("general.unknown_language", code=str(code), known=LANGUAGES)
    return short
