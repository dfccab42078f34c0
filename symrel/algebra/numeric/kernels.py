"""Each function's implementation on arrays. A kernel that cannot vouch for a value returns nan."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from symrel.algebra import nodes
from symrel.algebra.numeric import primitives as p

_TINY = 1e-290  # below this, floats begin to lose digits
_SERIES_TERMS = 5000


def _unless_subnormal(x: Any) -> Any:
    lost = (np.abs(x) < _TINY) & (x != 0)
    return np.where(lost, np.nan, x) if lost.any() else x


def _log1mexp(x: Any) -> Any:
    return np.where(x < -0.7, np.log1p(-np.exp(x)), np.log(-np.expm1(_unless_subnormal(x))))


def _upper_gamma(a: Any, x: Any) -> Any:
    """Q(a, x). For one modest a and many x, a polynomial is several times quicker than SciPy's function."""
    if np.ndim(a) or not 0.1 <= a <= 30 or np.size(x) < 100 or not 0 <= x.min() <= x.max() < 700:
        return special.gammaincc(a, x)
    if a == int(a):  # a Poisson sum
        return np.minimum(_nested(x, range(1, int(a))) * np.exp(-x), 1)
    if np.size(x) < 2000:
        return special.gammaincc(a, x)
    result, near = np.empty_like(x), x < a + 1
    result[~near], y = special.gammaincc(a, x[~near]), x[near]
    # The series of P, whose terms are below 1e-17 by then. Q is too large here for 1 − P to cancel.
    series = _nested(y, a + np.arange(1, 16 + 9 * np.sqrt(a)))
    result[near] = 1 - series * y**a * np.exp(-y) / special.gamma(a + 1)
    return result


def _nested(x: np.ndarray, divisors: Any) -> np.ndarray:
    """1 + x/d₁·(1 + x/d₂·(1 + …))."""
    total = np.ones_like(x)
    for divisor in reversed(divisors):
        total *= x
        total *= 1 / divisor
        total += 1
    return total


def _log_gamma_density(a: Any, x: Any) -> Any:
    return a * np.log(x) - x - special.gammaln(a)


def _log_far_upper_gamma(a: Any, x: Any) -> Any:
    """ln Q(a, x) for x far above a, by Legendre's continued fraction."""
    tail = np.zeros_like(x)
    for n in range(40, 0, -1):
        tail = n * (a - n) / (x + 2 * n + 1 - a + tail)
    return np.where(np.isinf(x), -np.inf, _log_gamma_density(a, x) - np.log(x + 1 - a + tail))


def _log_far_lower_gamma(a: Any, x: Any) -> Any:
    """ln P(a, x) for x far below a, by its power series."""
    term = total = 1 / a
    for n in range(1, _SERIES_TERMS):
        term = term * x / (a + n)
        total = total + term
        if np.all(term <= 1e-17 * total):
            return _log_gamma_density(a, x) + np.log(total)
    return np.full_like(x, np.nan)


def _log_of_area(area: Callable, other: Callable, far: Callable) -> Callable:
    """The logarithm of a tail area that may underflow, or be so near 1 that the other holds the digits."""

    def log_area(a: Any, x: Any) -> Any:
        value = np.asarray(area(a, x))
        result = np.asarray(np.log(value))
        for where, mend in ((value < _TINY, far), (value > 0.99, lambda a, x: np.log1p(-other(a, x)))):
            if where.any():
                result[where] = mend(*(np.broadcast_to(v, value.shape)[where] for v in (a, x)))
        return result

    return log_area


def _log_phi(z: Any) -> Any:
    """ln Φ(z). The plain logarithm is quicker than SciPy's, and as good between the tails."""
    z = np.asarray(z)
    result = np.asarray(np.log(special.ndtr(z)))
    tails = (z < -30) | (z > 2.5)
    result[tails] = special.log_ndtr(z[tails])
    return result


def _expint(n: Any, x: Any) -> Any:
    whole = (n == np.floor(n)) & (n >= 0)
    by_gamma = x ** (n - 1) * special.gamma(1 - n) * special.gammaincc(1 - n, x)
    return np.where(whole, special.expn(np.where(whole, n, 0).astype(int), x), by_gamma)


def _polygamma(n: Any, x: Any) -> Any:
    return special.psi(x) if n == 0 else (-1) ** (n + 1) * special.gamma(n + 1) * special.zeta(n + 1, x)


def _lambert(x: Any, branch: Any = 0) -> Any:
    value = special.lambertw(x, int(branch), tol=1e-14)
    return np.where(value.imag == 0, value.real, np.nan)


def _beta_area(a: Any, b: Any, start: Any, end: Any) -> Any:
    upper = special.betaincc(a, b, start)
    from_above = upper - special.betaincc(a, b, end)
    area = np.where(upper < 0.5, from_above, special.betainc(a, b, end) - special.betainc(a, b, start))
    return np.where(area < _TINY, np.nan, area)


KERNELS: dict[type, Callable] = {
    p.Exp: np.exp,
    p.Log: np.log,
    p.Expm1: lambda x: np.expm1(_unless_subnormal(x)),
    p.Log1p: np.log1p,
    p.Log1mExp: _log1mexp,
    p.Log1pExp: lambda x: np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x))),
    p.LogGamma: lambda x: np.where(x > 0, special.gammaln(x), np.nan),
    p.LogPhi: _log_phi,
    p.Largest: lambda *xs: reduce(np.maximum, xs),
    p.GammaP: special.gammainc,
    p.GammaQ: _upper_gamma,
    p.LogGammaP: _log_of_area(special.gammainc, special.gammaincc, _log_far_lower_gamma),
    p.LogGammaQ: _log_of_area(_upper_gamma, special.gammainc, _log_far_upper_gamma),
    p.Size: np.abs,
    p.UnlessUnderflow: lambda x, error: np.where(x + 1e-14 * error > -760, error, 0.0),
    nodes.Held: np.float64,
    nodes.Phi: special.ndtr,
    nodes.PhiInverse: special.ndtri,
    sp.exp: np.exp,
    sp.log: np.log,
    sp.gamma: special.gamma,
    sp.polygamma: _polygamma,
    sp.erf: special.erf,
    sp.erfi: special.erfi,
    sp.erfinv: special.erfinv,
    sp.erfcinv: special.erfcinv,
    sp.Ei: special.expi,
    sp.expint: _expint,
    sp.LambertW: _lambert,
    sp.betainc_regularized: _beta_area,
    sp.zeta: special.zeta,
    sp.besseli: special.iv,
    sp.besselk: special.kv,
    sp.Abs: np.abs,
    sp.sign: np.sign,
    sp.floor: np.floor,
    sp.ceiling: np.ceil,
    sp.Heaviside: np.heaviside,
    sp.Max: lambda *xs: reduce(np.maximum, xs),
    sp.Min: lambda *xs: reduce(np.minimum, xs),
    sp.And: lambda *xs: reduce(np.logical_and, xs),
    sp.Or: lambda *xs: reduce(np.logical_or, xs),
    sp.Not: np.logical_not,
    sp.ITE: np.where,
    **{getattr(sp, name): getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{getattr(sp, f"a{name}"): getattr(np, f"arc{name}") for name in ("sin", "cos", "tan", "sinh", "tanh")},
}
