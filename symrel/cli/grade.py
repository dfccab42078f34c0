"""`symrel grade`: mark a class's submissions."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import symrel
from symrel.cli.output import Json, show, tell
from symrel.language import Message


def grade(
    context: typer.Context,
    key: Annotated[Path, typer.Argument(metavar="KEY")],
    submissions: Annotated[Path, typer.Argument(metavar="SUBMISSIONS")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER")],
    solutions: Annotated[bool, typer.Option("--solutions")] = False,
    json: Json = False,
) -> None:
    # With no --lang, feedback is in the language of the assignment.
    language = context.params["lang"] or context.find_root().params["lang"]
    report = symrel.grade(
        key, submissions, output, solutions=solutions, language=language, progress=sys.stderr.isatty()
    )
    if json:
        show(report, json=True)
    else:
        tell(report.summary)
        tell(Message("grading.written", path=str(output)))
