"""Which language is in use."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

LANGUAGES = ("en", "pt")

# A notebook runs each cell in its own context, so the lasting choice cannot be a ContextVar.
_chosen = "en"
_override: ContextVar[str | None] = ContextVar("language", default=None)


def get_language() -> str:
    return _override.get() or _chosen


def choose(code: str) -> None:
    """Make `code`, one of LANGUAGES, the language from now on."""
    global _chosen
    _chosen = code


@contextmanager
def using(code: str | None) -> Iterator[None]:
    """Speak `code`, one of LANGUAGES, inside the block. None keeps the current language."""
    token = _override.set(code or get_language())
    try:
        yield
    finally:
        _override.reset(token)
