"""`symrel export`: a sheet for Moodle or nbgrader."""

from pathlib import Path
from typing import Annotated

import typer

import symrel
from symrel.cli.output import warn
from symrel.language import Message


def export(
    sheet: Annotated[str, typer.Argument(metavar="SHEET")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE")],
    variants: Annotated[int | None, typer.Option(metavar="N")] = None,
    seed: Annotated[str | None, typer.Option(metavar="TEXT")] = None,
    solutions: Annotated[bool, typer.Option("--solutions")] = False,
) -> None:
    path = symrel.export(sheet, output, variants=variants, seed=seed, solutions=solutions)
    warn(Message("cli.saved", path=str(path)))
