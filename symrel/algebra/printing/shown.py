"""The base of everything that can be shown."""

import re
import sys
from abc import ABC, abstractmethod
from typing import Any

from symrel.algebra.printing.terminal import layout

_SHORT_LINE = re.compile(r"(?<=\| )\$(\\displaystyle [^$\n]{1,160})\$(?= \|)")


class Shown(ABC):
    """Write `to_markdown()`, with headings from `###` down; notebooks, `str` and `repr` show that."""

    @abstractmethod
    def to_markdown(self) -> str:
        """This, as Markdown with LaTeX, in the current language."""

    def __str__(self) -> str:
        return layout(self.to_markdown(), encoding=getattr(sys.stdout, "encoding", None))

    def __repr__(self) -> str:
        return str(self)

    def _repr_markdown_(self) -> str:
        # MathJax breaks a line wherever its cell is narrow, but never inside braces.
        return _SHORT_LINE.sub(r"${\1}$", self.to_markdown())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))
