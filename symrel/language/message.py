"""Messages, put into words only when shown, so that one result can be read in either language.

The key "area.name" names the entries `name.en` and `name.pt` of messages/area.toml.
A template is Markdown with LaTeX; `{argument}` is replaced, and other braces are left alone.
"""

import re
import tomllib
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from symrel.language.choice import get_language
from symrel.language.numbers import number

CATALOGUES = Path(__file__).with_name("messages")
PLACEHOLDER = re.compile(r"\{([a-z][a-z0-9_]*)\}")
_MARKUP = re.compile(r"([\\`*_\[\]<>|$&#~!])")


@cache
def catalogue(area: str) -> dict[str, dict[str, str]]:
    return tomllib.loads((CATALOGUES / f"{area}.toml").read_text(encoding="utf-8"))


def escape(text: str) -> str:
    """Users' text as one line of Markdown that stays text."""
    return _MARKUP.sub(r"\\\1", " ".join(text.split()))


class Message:
    """A catalogue entry with its arguments.

    An argument may be text (escaped in Markdown), a number, a list of arguments,
    or anything with `to_markdown()` and `__str__`, such as a formula or another message.
    """

    def __init__(self, key: str, /, **arguments: Any) -> None:
        self.key = key
        self.arguments = arguments

    def __str__(self) -> str:
        return self._fill(_plain)

    def __repr__(self) -> str:
        return f"Message({self.key!r})"

    def to_markdown(self) -> str:
        return self._fill(_markdown)

    def _fill(self, write: Callable[[Any], str]) -> str:
        area, name = self.key.split(".")
        template = catalogue(area)[name][get_language()]
        given = self.arguments
        return PLACEHOLDER.sub(lambda m: write(given[m[1]]) if m[1] in given else m[0], template)


def say(key: str, /, **arguments: Any) -> str:
    """The message as Markdown, in the current language."""
    return Message(key, **arguments).to_markdown()


def _joined(items: Sequence[Any], write: Callable[[Any], str]) -> str:
    """Formulas read as "a, b and c". Where numbers have decimal commas, semicolons part them."""
    written = list(map(write, items))
    words = all(isinstance(item, str) for item in items)
    if len(items) > 1 and all(hasattr(item, "expr") for item in items):
        written[-2:] = [f"{written[-2]} {Message('printing.and')} {written[-1]}"]
        words = not any(re.search(r"\d\{?,", each) for each in written)
    return (", " if words or get_language() != "pt" else "; ").join(written)


def _plain(argument: Any) -> str:
    if isinstance(argument, list | tuple):
        return _joined(argument, _plain)
    return number(argument) if isinstance(argument, float) else str(argument)


def _markdown(argument: Any) -> str:
    if hasattr(argument, "to_markdown"):
        return str(argument.to_markdown())
    if isinstance(argument, list | tuple) and not all(isinstance(item, str) for item in argument):
        return _joined(argument, _markdown)
    return escape(_plain(argument))
