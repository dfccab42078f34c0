"""Confidence intervals for a parameter, or for any function of the parameters."""

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from symrel.errors import FitError
from symrel.inference.fitting.likelihood import Likelihood
from symrel.inference.fitting.newton import Climb
from symrel.inference.fitting.ranges import coordinates, in_coordinates, points

METHODS = ("likelihood", "log-wald", "wald")
_REACH = 30.0  # in logarithms: a region that goes this far is taken to be open


class Quantity(NamedTuple):
    """A function of the parameters, through a transform that has the whole line as its range."""

    transformed: Callable[[np.ndarray], float]
    back: Callable[[Any], Any]


class Region:
    """The likelihood near its summit, in coordinates z that give the estimates a unit covariance."""

    def __init__(self, likelihood: Likelihood, summit: Climb) -> None:
        self._likelihood, self._summit, self._free = likelihood, summit, summit.free
        self._ranges = [likelihood.ranges[place] for place in summit.free]
        estimates = summit.theta[summit.free]
        self._centre = coordinates(self._ranges, estimates)
        _, curvature = in_coordinates(self._ranges, estimates, 0 * summit.score, summit.hessian)
        self._axes = np.linalg.inv(np.linalg.cholesky(-curvature)).T

    def interval(self, quantity: Quantity, level: float, method: str) -> tuple[float, float]:
        radius = -NormalDist().inv_cdf((1 - level) / 2)
        with np.errstate(all="ignore"):
            centre = quantity.transformed(self._summit.theta)
            if not math.isfinite(centre):
                return (float(quantity.back(centre)),) * 2
            slope = self._slope(quantity, np.zeros(len(self._free)))
            spread = float(np.linalg.norm(slope))
            if method == "wald":
                step = 1e-5 * min(spread, 1) or 1.0
                error = abs(quantity.back(centre + step) - quantity.back(centre - step)) / (2 * step) * spread
                ends = [quantity.back(centre) + side * radius * error for side in (-1, 1)]
            elif method == "log-wald" or spread == 0:
                ends = [quantity.back(centre + side * radius * spread) for side in (-1, 1)]
            else:
                ends = [quantity.back(self._extreme(quantity, side, slope, radius)) for side in (-1, 1)]
        return float(min(ends)), float(max(ends))

    def _theta(self, z: np.ndarray) -> np.ndarray:
        theta = self._summit.theta.copy()
        theta[self._free] = points(self._ranges, self._centre + self._axes @ z)
        return theta

    def _slope(self, quantity: Quantity, z: np.ndarray) -> np.ndarray:
        step = 1e-4 / max(1.0, np.abs(self._axes[[one.bounded for one in self._ranges]]).max(initial=0))
        moved = [
            [quantity.transformed(self._theta(z + side * dz)) for side in (-1, 1)]
            for dz in step * np.eye(len(z))
        ]
        return np.diff(moved)[:, 0] / (2 * step)

    def _drop(self, z: np.ndarray) -> tuple[float, np.ndarray]:
        """√(2(ℓ̂ − ℓ)), which is nearly |z|, and its gradient."""
        theta = self._theta(z)
        value, score, hessian = self._likelihood.derivatives(theta, self._free)
        if value == -math.inf:
            return 1e3 * (1 + float(np.linalg.norm(z))), 1e3 * z / np.linalg.norm(z)
        drop = math.sqrt(max(2 * (self._summit.loglik - value), 1e-12))
        return drop, -in_coordinates(self._ranges, theta[self._free], score, hessian)[0] @ self._axes / drop

    def _extreme(self, quantity: Quantity, side: int, slope: np.ndarray, radius: float) -> float:
        """The farthest that the quantity goes, on one side, while ℓ stays within radius²/2 of its maximum."""
        from scipy.optimize import minimize

        spread = np.linalg.norm(slope)
        centre = quantity.transformed(self._summit.theta)
        logs = self._axes[[one.bounded for one in self._ranges]]
        walls = np.vstack([logs, -logs, np.eye(len(slope)) * 1e-4, np.eye(len(slope)) * -1e-4])
        last: dict[bytes, tuple[float, np.ndarray]] = {}

        def drop(z: np.ndarray) -> tuple[float, np.ndarray]:
            if z.tobytes() not in last:
                last[z.tobytes()] = self._drop(z)
            return last[z.tobytes()]

        for stages in (2, 10):  # the region is grown by stages, so that the search follows a curved one
            z = side * slope / spread * radius / stages / 2
            for reach in radius * np.arange(1, stages + 1) / stages:
                found = minimize(
                    lambda z: -side * (quantity.transformed(self._theta(z)) - centre) / spread,
                    z,
                    jac=lambda z: -side * self._slope(quantity, z) / spread,
                    method="SLSQP",
                    constraints=[
                        {
                            "type": "ineq",
                            "fun": lambda z, r=reach: r - drop(z)[0],
                            "jac": lambda z: -drop(z)[1],
                        },
                        {"type": "ineq", "fun": lambda z: _REACH - walls @ z, "jac": lambda z: -walls},
                    ],
                    options={"ftol": 1e-9, "maxiter": 150},
                )
                z = found.x
            if found.success and found.fun < 0 and drop(z)[0] < radius + 1e-6:
                end = quantity.transformed(self._theta(z))
                unlimited = (walls @ z).max() > _REACH - 1e-3 and abs(end - centre) > 5
                return side * math.inf if unlimited else end
        raise FitError("fit.no_likelihood_interval")
