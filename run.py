"""Run symrel or its tests from a checkout, with nothing but Python installed.

python run.py derive weibull mttf    any symrel command
python run.py test                   the tests; further arguments go to pytest

The first run makes a virtual environment in .venv and installs what the command needs.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extra: str) -> None:
    """Install the checkout, once for each state of pyproject.toml."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / f"installed-{extra or 'base'}"
    if stamp.exists() and stamp.read_text() == digest:
        return
    print("Installing symrel into .venv ...", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True)
    target = f".[{extra}]" if extra else "."
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", target]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(digest)


def extra_for(arguments: list[str]) -> str:
    if "--open" in arguments:
        return "notebooks"
    return "documents" if any(word.lower().endswith((".pdf", ".docx")) for word in arguments) else ""


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file runs before pip can check
        sys.exit("symrel needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("dev")
        return subprocess.call(
            [str(PYTHON), "-m", "pytest", "-q", "-n", "auto", "--dist", "worksteal", *arguments[1:]], cwd=ROOT
        )
    install(extra_for(arguments))
    return subprocess.call([str(PYTHON), "-m", "symrel", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
