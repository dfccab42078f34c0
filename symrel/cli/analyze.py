"""`symrel analyze`: from a file of times to a chosen model."""

from pathlib import Path
from typing import Annotated

import typer

from symrel.cli.output import Format, Json, Output, show


def analyze(
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    model: Annotated[list[str] | None, typer.Option(metavar="FAMILY")] = None,
    alpha: Annotated[float, typer.Option(metavar="LEVEL")] = 0.05,
    repairs: Annotated[bool, typer.Option("--repairs")] = False,
    working: Annotated[bool, typer.Option("--working")] = False,
    time: Annotated[str | None, typer.Option(metavar="COLUMN")] = None,
    status: Annotated[str | None, typer.Option(metavar="COLUMN")] = None,
    count: Annotated[str | None, typer.Option(metavar="COLUMN")] = None,
    failed: Annotated[str | None, typer.Option(metavar="VALUE")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="MARK")] = None,
    delimiter: Annotated[str | None, typer.Option(metavar="MARK")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    skip_line: Annotated[list[int] | None, typer.Option(metavar="N")] = None,
    json: Json = False,
    output: Output = None,
    format: Format = None,
) -> None:
    from symrel.analysis import identification
    from symrel.data.reading import read_sample

    sample = read_sample(
        file,
        time=time,
        status=status,
        count=count,
        failed=failed,
        decimal=decimal,
        delimiter=delimiter,
        sheet=sheet,
        encoding=encoding,
        skip_lines=skip_line or (),
    )
    # Only a saved document has a place for figures, and they are slow to draw.
    figures = output is not None and output.suffix.lower() != ".txt"
    study = identification.analyze(
        sample, models=model or None, alpha=alpha, repairs=repairs, working=working, figures=figures
    )
    show(study, json=json, output=output, format=format)
