"""Newton's method on the score, safeguarded so that it climbs from anywhere and says how it ended."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from symrel.inference.fitting.likelihood import Likelihood
from symrel.inference.fitting.ranges import Range, coordinates, in_coordinates, points

_MOST_STEPS = 250
_LONGEST = 2.5  # step in a logarithmic coordinate
_SINGULAR = 1e-11  # an eigenvalue of the information, scaled to a unit diagonal
_DOUBTFUL = 1e-3  # up to here, it may come only from standing a hair off a level ridge


class Climb(NamedTuple):
    """Where a climb ended: on a "summit", on a "plateau" where ℓ stops changing, or still "rising"."""

    ending: Literal["summit", "plateau", "rising"]
    theta: np.ndarray
    loglik: float
    free: list[int]  # the places of the parameters that moved
    score: np.ndarray
    hessian: np.ndarray
    drift: np.ndarray  # how far each of them went, in logarithms


def ascent(ranges: Sequence[Range], score: np.ndarray, hessian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Newton's step, turned uphill where ℓ is not concave and cut to a safe length; and the least eigenvalue.

    Leading axes, if any, run over separate problems.
    """
    if score.shape == (2,) and (quick := _concave_pair(ranges, score, hessian)):
        return quick
    scale = 1 / np.sqrt(np.abs(hessian.diagonal(0, -2, -1)) + 1e-4 * score**2 + 1e-300)
    curvatures, axes = np.linalg.eigh(-hessian * scale[..., None] * scale[..., None, :])
    along = ((score * scale)[..., None, :] @ axes)[..., 0, :] / np.maximum(np.abs(curvatures), _SINGULAR)
    step = (axes @ along[..., None])[..., 0] * scale
    longest = np.abs(step * [one.bounded for one in ranges]).max(axis=-1, keepdims=True)
    return step / np.maximum(1, longest / _LONGEST), curvatures[..., 0]


def _concave_pair(ranges: Sequence[Range], score: np.ndarray, hessian: np.ndarray) -> tuple[Any, Any] | None:
    """`ascent` in plain floats for the commonest case, where NumPy's overhead is most of a small fit."""
    (g, h), ((a, b), (_, c)) = score.tolist(), (-hessian).tolist()
    r, s = ((abs(bend) + 1e-4 * slope * slope + 1e-300) ** -0.5 for bend, slope in ((a, g), (c, h)))
    a, b, c, g, h = a * r * r, b * r * s, c * s * s, g * r, h * s
    least = (a + c) / 2 - math.hypot((a - c) / 2, b)
    if not least > _DOUBTFUL:
        return None
    step = [(c * g - b * h) * r / (a * c - b * b), (a * h - b * g) * s / (a * c - b * b)]
    longest = max(abs(length) * one.bounded for length, one in zip(step, ranges, strict=True))
    return np.array(step) / max(1, longest / _LONGEST), least


def climb(likelihood: Likelihood, start: np.ndarray, free: list[int], *, rough: bool = False) -> Climb:
    """Climb in the parameters at the places `free`. A `rough` climb stops once the summit is in sight."""
    ranges = [likelihood.ranges[place] for place in free]
    bounded = np.array([one.bounded for one in ranges], dtype=bool)
    theta, origin = start, coordinates(ranges, start[free])
    u, gain, idle, effort = origin, math.inf, 0, 0
    informative = likelihood.sample.n - likelihood.sample.counted.right_censored.total
    value, score, hessian = likelihood.derivatives(theta, free)

    def ended(ending: Literal["summit", "plateau", "rising"]) -> Climb:
        drift = np.where(bounded, u - origin, np.arcsinh((u - origin) / (np.abs(origin) + 1)))
        return Climb(ending, theta, value, free, score, hessian, drift)

    if not free or value == -math.inf:
        return ended("summit" if value > -math.inf else "rising")
    for _ in range(_MOST_STEPS):
        slope, curvature = in_coordinates(ranges, theta[free], score, hessian)
        step, least = ascent(ranges, slope, curvature)
        before, gain = gain, float(slope @ step)
        # Either the gain is nil, or it is tiny and rounding keeps it from shrinking further.
        settled = gain < (1e-4 if rough else 1e-15) * informative or before / 4 < gain < 1e-9
        if settled and least > _SINGULAR and np.all((np.abs(step) < (0.02 if rough else 1e-4)) | ~bounded):
            theta = theta.copy()
            theta[free] = points(ranges, u + step)
            felt = np.all((curvature.diagonal() < -1e-7) | ~bounded)
            bent = ascent(ranges, 0 * score, hessian)[1]
            if not (felt and bent > _SINGULAR):
                return ended("plateau")
            summit = ended("summit")
            return (
                summit if rough or bent > _DOUBTFUL or _falls_away(likelihood, summit) else ended("plateau")
            )
        floor = value - (1e-7 + 1e-13 * abs(value) if gain < 1e-5 else 0)
        for halvings in range(50):
            trial = theta.copy()
            trial[free] = points(ranges, u + step / 2**halvings)
            if (found := likelihood.derivatives(trial, free))[0] >= floor:
                break
        else:
            break
        # Either ℓ has stopped changing, or it climbs a spike too narrow for floats.
        idle = idle + 1 + halvings // 4 if found[0] - value < 1e-9 or halvings > 15 else 0
        theta, u, (value, score, hessian) = trial, u + step / 2**halvings, found
        effort += 1 + halvings
        if idle > 15 or effort > 2 * _MOST_STEPS:
            break
    return ended("plateau" if gain < 1e-4 else "rising")


def _falls_away(likelihood: Likelihood, top: Climb) -> bool:
    """Whether the profile likelihood falls on both sides, in the parameter that is least well fixed."""
    ranges = [likelihood.ranges[place] for place in top.free]
    curvature = -in_coordinates(ranges, top.theta[top.free], 0 * top.score, top.hessian)[1]
    alone = curvature.diagonal() ** -0.5  # each standard error, were the other parameters known
    inflation = np.linalg.inv(curvature * np.outer(alone, alone))
    i = int(inflation.diagonal().argmax())
    along = inflation[i] * alone / inflation[i, i] * min(math.sqrt(inflation[i, i]), 1000)
    along /= max(1, np.abs(along * [one.bounded for one in ranges]).max() / 0.3)
    for side in (-1, 1):
        theta = top.theta.copy()
        theta[top.free] = points(ranges, coordinates(ranges, theta[top.free]) + side * along)
        if climb(likelihood, theta, top.free[:i] + top.free[i + 1 :]).loglik > top.loglik - 1e-8:
            return False
    return True
