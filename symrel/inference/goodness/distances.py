"""Three distances between an ordered sample and a model, and their distributions when the model is given.

Each takes the model's F at the ordered times, along the last axis.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval


class Distance(NamedTuple):
    test: str
    symbol: str
    measure: Callable[[np.ndarray, np.ndarray], Any]  # of F and R
    tail: Callable[[float, int], float]  # P(distance ≥ x) in a sample of n from a fully given model


def gaps(cdf: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far the empirical F lies above the model's at each time, and below it just before."""
    n = cdf.shape[-1]
    return np.arange(1, n + 1) / n - cdf, cdf - np.arange(n) / n


def midpoints(n: int) -> np.ndarray:
    return np.arange(1, 2 * n, 2) / (2 * n)


def log_terms(cdf: np.ndarray, reliability: np.ndarray) -> np.ndarray:
    """(2i − 1)(ln Fᵢ + ln Rₙ₊₁₋ᵢ)"""
    with np.errstate(divide="ignore"):
        return np.arange(1, 2 * cdf.shape[-1], 2) * (np.log(cdf) + np.log(reliability[..., ::-1]))


def _kolmogorov_smirnov(cdf: np.ndarray, _: np.ndarray) -> Any:
    return np.maximum(*gaps(cdf)).max(axis=-1)


def _cramer_von_mises(cdf: np.ndarray, _: np.ndarray) -> Any:
    n = cdf.shape[-1]
    return 1 / (12 * n) + ((cdf - midpoints(n)) ** 2).sum(axis=-1)


def _anderson_darling(cdf: np.ndarray, reliability: np.ndarray) -> Any:
    return -cdf.shape[-1] - log_terms(cdf, reliability).mean(axis=-1)


def _kolmogorov_tail(x: float, n: int) -> float:
    from scipy.stats import kstwo

    return float(kstwo.sf(x, n))


def _cramer_tail(x: float, n: int) -> float:
    """SciPy offers this distribution only through its test, so it is handed a sample at the distance x."""
    from scipy.stats import cramervonmises

    if n == 1:  # which SciPy refuses; W² is then 1/12 + (F − 1/2)², with F uniform
        return max(0.0, 1 - 2 * math.sqrt(max(0, x - 1 / 12)))
    if x > 4:  # p is below 10⁻⁹, where SciPy's series has lost its digits
        return 0.0
    n = min(n, 10**4)
    shrink = math.sqrt(max(0, x - 1 / (12 * n)) / (midpoints(n) ** 2).sum())
    return float(np.clip(cramervonmises(midpoints(n) * (1 - shrink), lambda u: u).pvalue, 0, 1))


def _anderson_tail(x: float, n: int) -> float:
    """The approximation of Marsaglia and Marsaglia (2004): a limit, and a correction for finite n."""
    if n == 1:  # exactly, as A² is then −1 − ln(F(1 − F))
        return 1 - math.sqrt(max(0, 1 - 4 * math.exp(-1 - x)))
    if x <= 0 or x > 7:  # far out the limit's leading term is the better guide
        return 1.0 if x <= 0 else math.sqrt(3) * math.erfc(math.sqrt(x)) * (1 + 11 / (36 * x))
    if x < 2:
        series = polyval(x, [2.00012, 0.247105, -0.0649821, 0.0347962, -0.011672, 0.00168691])
        limit = math.exp(-1.2337141 / x) / math.sqrt(x) * series
    else:
        limit = math.exp(-math.exp(polyval(x, [1.0776, -2.30695, 0.43424, -0.082433, 0.008056, -0.0003146])))
    knee = 0.01265 + 0.1757 / n
    if limit > 0.8:
        correction = polyval(limit, [-130.2137, 745.2337, -1705.091, 1950.646, -1116.360, 255.7844]) / n
    elif limit < knee:
        u = limit / knee
        correction = math.sqrt(u) * (1 - u) * (49 * u - 102) * polyval(1 / n, [0, 0.00006, 0.00078, 0.0037])
    else:
        shape = polyval(
            (limit - knee) / (0.8 - knee), [-0.00022633, 6.54034, -14.6538, 14.458, -8.259, 1.91864]
        )
        correction = shape * polyval(1 / n, [0, 0.04213, 0.01365])
    return float(np.clip(1 - limit - correction, 0, 1))


KOLMOGOROV_SMIRNOV = Distance("kolmogorov_smirnov", "D", _kolmogorov_smirnov, _kolmogorov_tail)
CRAMER_VON_MISES = Distance("cramer_von_mises", "W^2", _cramer_von_mises, _cramer_tail)
ANDERSON_DARLING = Distance("anderson_darling", "A^2", _anderson_darling, _anderson_tail)
