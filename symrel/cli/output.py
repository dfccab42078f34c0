"""What a command does with its result: print it, as text, Markdown, LaTeX or JSON, or save it."""

import math
import sys
from enum import StrEnum
from json import dumps
from pathlib import Path
from typing import Annotated, Any

import typer

from symrel.algebra.printing.encoding import can_encode, printable
from symrel.algebra.printing.terminal import layout
from symrel.errors import SymrelError
from symrel.language import Message


class Style(StrEnum):
    text = "text"
    markdown = "markdown"
    latex = "latex"


Json = Annotated[bool, typer.Option("--json")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE")]
Format = Annotated[Style | None, typer.Option("--format", case_sensitive=False)]


def show(thing: Any, *, json: bool = False, output: Path | None = None, format: str | None = None) -> None:
    """Print `thing`, or save it to `output`, whose ending picks the format unless an option does.

    `thing` has `to_markdown()`, and `to_dict()` for JSON; or it is a list of such things.
    """
    if json and format:
        raise SymrelError("cli.json_and_format")
    json = json or (output is not None and not format and output.suffix.lower() == ".json")
    if output is not None:
        _save(thing, output, "json" if json else format)
        warn(Message("cli.saved", path=str(output)))
    elif json:
        written = _json(thing)
        print(written if can_encode(written, _encoding(sys.stdout)) else _json(thing, ascii_only=True))
    elif format in (None, Style.text):
        print(layout(_markdown(thing), encoding=_encoding(sys.stdout)))
    else:
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8")  # a source file is UTF-8, whatever the console speaks
        print(_written(thing, str(format)))


def tell(message: object) -> None:
    """Print a sentence on stdout, in whatever characters it can take."""
    print(printable(str(message), _encoding(sys.stdout)))


def warn(message: object) -> None:
    """Print a sentence on stderr."""
    print(printable(str(message), _encoding(sys.stderr)), file=sys.stderr)


def _encoding(stream: Any) -> str:
    return getattr(stream, "encoding", None) or "utf-8"


def _save(thing: Any, path: Path, style: str | None) -> None:
    from symrel.documents.files import write_atomically
    from symrel.documents.saving import SUFFIXES, save

    suffix = path.suffix.lower()
    if style is None or (style, suffix) in (("markdown", ".md"), ("latex", ".tex")):
        save(thing, path)
    elif suffix in SUFFIXES and (style, suffix) != ("text", ".txt"):
        raise SymrelError("cli.format_and_file", format=str(style), path=str(path))
    else:
        write_atomically(path, _written(thing, style) + "\n")


def _written(thing: Any, style: str) -> str:
    if style == "json":
        return _json(thing)
    if style == Style.latex:
        from symrel.documents.tex import markdown_to_latex

        return markdown_to_latex(_markdown(thing))[0].rstrip("\n")
    return _markdown(thing) if style == Style.markdown else layout(_markdown(thing))


def _markdown(thing: Any) -> str:
    return "\n\n".join(map(_markdown, thing)) if isinstance(thing, list | tuple) else str(thing.to_markdown())


def _json(thing: Any, ascii_only: bool = False) -> str:
    return dumps(_data(thing), indent=2, ensure_ascii=ascii_only, allow_nan=False)


def _data(value: Any) -> Any:
    """Strict JSON has no infinity or NaN: they become "inf", "-inf" and null."""
    if hasattr(value, "to_dict"):
        return _data(value.to_dict())
    if hasattr(value, "tolist"):
        return _data(value.tolist())
    if isinstance(value, dict):
        return {str(key): _data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_data(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if value is None or isinstance(value, str | int | float) else str(value)
