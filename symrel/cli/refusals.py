"""Errors of the argument parser and of the system, as sentences in the user's language."""

import errno
import re
from difflib import get_close_matches
from typing import Any

import typer

from symrel.errors import SymrelError
from symrel.language import Message

# Typer exports only this one of the parser's errors, whose module differs between its releases.
UsageError: Any = typer.BadParameter.__base__

_OPTION = re.compile(r'\b(time|status|count|failed|decimal|delimiter|sheet|encoding)=(?=["A-Z])')
_FILE_ERRORS = {errno.ENOENT: "cli.no_file", errno.EACCES: "cli.no_permission", errno.EISDIR: "cli.is_folder"}


def with_flags(error: SymrelError) -> str:
    """A refusal of `read_sample`, with the options that it names written as the flags of `analyze`."""
    message = error.message
    if message.key == "reading.negative":  # a study is of lifetimes, so no flag allows it
        message = Message("reading.negative_life", **message.arguments)
    text = re.sub(r"\bskip_lines=\[(\d+)\]", r"--skip-line \1", str(message))
    return _OPTION.sub(r"--\1 ", text)


def file_refusal(error: OSError) -> Message:
    if error.filename is None:
        return Message("cli.system_error", cause=error.strerror or str(error))
    key = _FILE_ERRORS.get(error.errno or 0, "cli.file_error")
    return Message(key, path=str(error.filename), cause=error.strerror or "")


def usage_refusal(error: Any, arguments: list[str], commands: list[str]) -> Message:
    asked = next((word for word in arguments if word in commands), None)
    command = f"symrel {asked}" if asked else "symrel"
    kind = type(error).__name__
    if kind == "NoSuchOption":
        known = [name for parameter in error.ctx.command.params for name in parameter.opts]
        if close := get_close_matches(error.option_name, known, n=1):
            return Message("cli.misspelt_option", option=error.option_name, close=close[0])
        return Message("cli.unknown_option", option=error.option_name, command=command)
    if kind == "BadOptionUsage":
        return Message("cli.option_usage", option=error.option_name, command=command)
    if (parameter := getattr(error, "param", None)) is not None:
        name = parameter.opts[0] if parameter.opts[0].startswith("-") else parameter.name.upper()
        if kind == "MissingParameter":
            return Message("cli.missing", name=name, command=command)
        return Message("cli.bad_value", name=name, cause=error.message.rstrip("."), command=command)
    if asked is None:
        return Message("cli.unknown_command", known=commands)
    return Message("cli.usage", cause=error.message.rstrip("."), command=command)
