"""`symrel course`: the course's notebooks, laid out in a folder."""

import os
import shlex
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from symrel.cli.output import tell
from symrel.errors import SymrelError
from symrel.language import Message, get_language


def course(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER")],
    open: Annotated[bool, typer.Option("--open")] = False,
) -> None:
    from symrel.classroom.course import lay_out, lessons

    folder = folder.expanduser()
    written, kept = lay_out(folder)
    if written:
        tell(Message("course.written", count=len(written), folder=str(folder)))
    if kept:
        tell(Message("course.kept", count=len(kept), folder=str(folder)))
    first = lessons()[0].filename(get_language())
    installed = find_spec("jupyterlab") is not None
    install = _typed([sys.executable, "-m", "pip", "install", "jupyterlab", "ipywidgets"])
    if not open:
        if not installed:
            tell(Message("course.no_jupyter", command=install))
        again = ["symrel", "course", os.path.abspath(folder), "--lang", get_language(), "--open"]
        tell(Message("course.start", command=_typed(again), first=first))
    elif not installed:
        raise SymrelError("course.no_jupyter", command=install)
    else:
        tell(Message("course.opening", first=first))
        raise typer.Exit(_run_jupyterlab(folder))


def _run_jupyterlab(folder: Path) -> int:
    """With this Python, so that the kernel has symrel whatever is on the PATH."""
    sys.stdout.flush()
    server = subprocess.Popen([sys.executable, "-m", "jupyterlab", os.path.abspath(folder)])
    while True:
        try:
            return server.wait()
        except KeyboardInterrupt:
            continue  # JupyterLab gets the Ctrl+C too, and asks before it stops


def _typed(command: list[str]) -> str:
    return subprocess.list2cmdline(command) if os.name == "nt" else shlex.join(command)
