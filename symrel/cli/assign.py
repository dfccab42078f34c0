"""`symrel assign`: a notebook for each student, and the key."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import symrel
from symrel.cli.output import tell
from symrel.language import Message


def assign(
    sheet: Annotated[str, typer.Argument(metavar="SHEET")],
    roster: Annotated[Path, typer.Option(metavar="FILE")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER")],
    seed: Annotated[str | None, typer.Option(metavar="TEXT")] = None,
) -> None:
    key = symrel.assign(sheet, roster, output, seed=seed, progress=sys.stderr.isatty())
    tell(Message("sheet.assigned", students=str(key.with_name("students")), key=str(key)))
