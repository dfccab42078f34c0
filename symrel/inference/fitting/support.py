"""Whether a sample can come from a model at all."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from symrel.data.sample import Sample
from symrel.errors import FitError


def fixed_ends(model: Any) -> tuple[float, float]:
    """The times at which R leaves 1 and reaches 0; infinite where that depends on a parameter."""
    lower, upper = model.support
    return _number(lower, -math.inf) - model.discrete, _number(upper, math.inf)


@lru_cache(maxsize=256)
def _number(end: sp.Expr, otherwise: float) -> float:
    return otherwise if end.free_symbols else float(end)


def check_inside(model: Any, sample: Sample) -> tuple[float, float]:
    """The latest start and earliest end that the sample allows a support; a fixed end must keep them."""
    failures, right, left, spans = (part.values for part in sample.counted)
    if model.discrete:
        for value in failures[failures != np.floor(failures)][:1]:
            raise FitError("fit.not_a_count", value=float(value))
    exact = (failures.min(initial=math.inf), failures.max(initial=-math.inf))
    by = min(left.min(initial=math.inf), spans[:, 1].min(initial=math.inf))
    after = max(right.max(initial=-math.inf), spans[:, 0].max(initial=-math.inf))
    start, end = fixed_ends(model)
    lower = start + model.discrete
    earliest_survivor = right.min(initial=math.inf)
    faults = [
        (exact[0] < lower, exact[0]),
        (by < lower or (by == lower and not model.discrete), by),
        (earliest_survivor < min(start, 0), earliest_survivor),
        (exact[1] > end, exact[1]),
        (after >= end, after),
    ]
    for faulty, time in faults:
        if faulty:
            raise FitError("fit.outside_support", time=float(time), lower=lower, upper=end)
    return float(min(exact[0], by)), float(max(exact[1], after + model.discrete))
