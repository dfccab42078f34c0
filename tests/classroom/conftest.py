"""A small class, whose right answers are worked out here from the numbers in each notebook."""

import csv
import json
import math
import re
from pathlib import Path

import pytest

import symrel as sr

RADIO = """
format = 1
title = "A radio"
unit = "h"
statement = "Its life is exponential with a mean of {{m}} h. A mission takes {{x}} h."
given.m = { value = 500, from = 300, to = 900, step = 1 }
given.x = { value = 200, from = 120, to = 190 }
model = { family = "exponential", mean = "m" }
part = [
    { ask = "reliability", text = "R(t)?" },
    { ask = "reliability", at = "x", text = "R(mission)?" },
    { ask = "hazard_trend", text = "Trend?" },
    { ask = "cdf", at = [100, 1000], text = "F at 100 and 1000?" },
]
"""
SHEET = """
format = 1
title = "Homework"

[[exercise]]
name = "radio.toml"
points = { a = 4, b = 3, d = 2 }
"""


class Course:
    ids = ("s001", "s002", "s003", "s004")

    def __init__(self, folder):
        self.folder, self.sheet, self.roster = folder, folder / "homework.toml", folder / "roster.csv"
        (folder / "radio.toml").write_text(RADIO, encoding="utf-8")
        self.sheet.write_text(SHEET, encoding="utf-8")
        names = ["Student One", "Estudante Três-Ação", "=1+1 <b>", "Student Four"]
        rows = [f"{each},{name}" for each, name in zip(self.ids, names, strict=True)]
        self.roster.write_text("\n".join(["id,name", *rows]), encoding="utf-8")
        self.key = sr.assign(self.sheet, self.roster, folder / "out")

    def notebook(self, student):
        return json.loads((self.key.parent / "students" / f"{student}.ipynb").read_bytes())

    @staticmethod
    def givens(text):
        return tuple(map(int, re.search(r"mean of (\d+) h. A mission takes (\d+) h", text).groups()))

    def right(self, student=None, text=None):
        m, x = self.givens(text or json.dumps(self.notebook(student)))
        table = f"{1 - math.exp(-100 / m):.4f}; {1 - math.exp(-1000 / m):.4f}"
        return {"a": f"e^(-t/{m})", "b": f"{math.exp(-x / m):.4f}", "c": "constant", "d": table}

    def answered(self, student, **cells):
        """The notebook with right answers, but for the parts whose whole cell is given."""
        notebook = self.notebook(student)
        for part, answer in self.right(student).items():
            [cell] = [c for c in notebook["cells"] if f'q1.answer("{part}", r"")' in c["source"]]
            cell["source"] = cells.get(part, f'q1.answer("{part}", r"{answer}")')
        return notebook

    @staticmethod
    def rows(path):
        with Path(path).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))


@pytest.fixture(scope="session")
def course(tmp_path_factory):
    return Course(tmp_path_factory.mktemp("course"))


@pytest.fixture
def hand_in(course, tmp_path):
    """Write files (notebooks or bytes, by path) among the submissions, and grade them into `grades`."""

    def hand_in(files, **options):
        for name, content in files.items():
            path = tmp_path / "in" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return sr.grade(course.key, tmp_path / "in", tmp_path / "grades", **options)

    return hand_in
