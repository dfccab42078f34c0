"""Choices that last for the whole program."""

from symrel.errors import known_language
from symrel.language.choice import choose


def set_language(code: str) -> None:
    """Speak English ("en") or Brazilian Portuguese ("pt", with decimal commas) from now on."""
    choose(known_language(code))
