"""The case files: model-written and model-labelled, with values from mpmath and SciPy."""

import json
from pathlib import Path


def load(name):
    return json.loads((Path(__file__).with_name("cases") / f"{name}.json").read_text(encoding="utf-8"))


def course(case_id):
    """A course example's given values, and its right answers by what is asked."""
    case = next(case for case in load("course") if case["id"] == case_id)
    return case["given"], {ask["what"]: ask["value"] for ask in case["asks"]}
