import json
from pathlib import Path

import pytest

import symrel as sr

FILES = Path(__file__).with_name("files")


@pytest.fixture
def load():
    """An exercise of tests/exercises/files."""
    return lambda name, **who: sr.exercise(FILES / f"{name}.toml", **who)


@pytest.fixture
def write(tmp_path):
    """The path of a new exercise with this body. `parts` are dicts of plain values."""

    def make(body="", *parts, statement="Text."):
        rows = [
            "\n".join(f"{k} = {json.dumps(v)}" for k, v in {"text": "?", **part}.items()) for part in parts
        ]
        path = tmp_path / "mine.toml"
        head = f"format = 1\ntitle = 'Title'\nstatement = '''{statement} '''\n{body}\n"
        path.write_text(head + "".join(f"[[part]]\n{row}\n" for row in rows), encoding="utf-8")
        return path

    return make
