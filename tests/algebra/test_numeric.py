import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import special

import symrel as sr
from symrel.algebra.nodes import Phi, PhiInverse, held_power, release, symbol
from symrel.algebra.numeric import stable_log, vectorise, vectorised
from symrel.algebra.numeric.compiler import compile_formulas

t, a, b, u = map(symbol, "tabu")
exp, log, gamma = sp.exp, sp.log, sp.gamma
WIDE = [1e-30, 1e-12, 1e-5, 0.03, 0.9, 2.5, 11.0, 43.0, 300.0, 720.0, 1000.0]
MIXTURE = exp(-t) / 5 + 4 * exp(-((t / b) ** a)) / 5
GAMMA_TAIL = sp.uppergamma(a, t) / gamma(a)

IN_FLOATS = [
    1 - exp(-((t / b) ** a)),
    GAMMA_TAIL,
    1 - GAMMA_TAIL,
    (gamma(a) - sp.uppergamma(a, t)) / gamma(a),
    -log(GAMMA_TAIL),
    -log(1 - sp.lowergamma(a, t) / gamma(a)),
    log(sp.lowergamma(50 * a, t) / gamma(50 * a)),
    t ** (a - 1) * exp(-t) / sp.uppergamma(a, t),
    1 - Phi(t - b),
    -log(1 - Phi((log(t) - b) / a)),
    -log(sp.erfc(t + 1) / 2),
    -log(sp.S.Half - sp.erf(t - b) / 2),
    exp(-((t / 9 - b) ** 2) / 2) / (1 - Phi(t / 9 - b)),
    1 - (1 - exp(-t)) ** a,
    1 - (1 - exp(-t)) * (1 - exp(-a * t)),
    1 - MIXTURE,
    -log(MIXTURE),
    (exp(-t) + 2 * exp(-2 * t)) / (3 * exp(-t) - exp(-2 * t)),
    1 - 1 / (1 + (t / b) ** a),
    1 - (1 + t) ** -a,
    a * log(1 + (t / b) ** 3),
    a / b * (exp(t / 2) - 1),
    exp(-b) * b**t / sp.factorial(t),
    sp.binomial(t + a, t) * sp.beta(a, t + 1),
    exp(-held_power(t / 1000, sp.Rational(17, 10))),
    sp.Piecewise((a, t < 1), (exp(-t), (t >= 1) & (t < 50)), (b, True)),
    sp.expint(1, t) + sp.Ei(t / 2) ** 2 + sp.expint(1 / a, t),
    sp.polygamma(1, t) + sp.LambertW(t),
    sp.Integer(7) * b,
]
CANCELLING = [
    1 - (1 + t) * exp(-t),
    1 - 3 * exp(-2 * t) + 2 * exp(-3 * t),
    -log(1 - (1 - exp(-t)) ** a),
    exp(-t) * (1 - exp(-t)) ** (a - 1) / (1 - (1 - exp(-t)) ** a),
    t - log(1 + t),
    exp(-(t**2) / 2) / (1 - Phi(t)),
    1 - 1 / sp.sqrt(1 + t),
    exp(t) * sp.expint(1, t),
    sp.besselj(1, t),
]


def by_mpmath(expr, x):
    """With digits enough for any cancellation in these formulas."""
    expr = release(expr).replace(Phi, lambda z: 1 - sp.Function("ncdf")(-z))
    with mpmath.workdps(900 if x > 40 and not expr.has(sp.uppergamma, sp.expint) else 250):
        return float(sp.lambdify([t, a, b], expr, "mpmath")(*map(mpmath.mpf, (x, 2.5, 3))))


def points(expr):
    return WIDE[:8] if expr.has(sp.erf) else WIDE


@pytest.mark.parametrize("expr", IN_FLOATS + CANCELLING, ids=str)
def test_ten_digits_in_both_tails(expr):
    found = vectorise(expr, [t, a, b])(points(expr), 2.5, 3)
    assert found == pytest.approx([by_mpmath(expr, x) for x in points(expr)], rel=1e-10, abs=1e-300)


@pytest.mark.parametrize("expr", IN_FLOATS, ids=str)
def test_common_shapes_need_no_arbitrary_precision(expr, monkeypatch):
    monkeypatch.setattr(vectorised, "evaluate", lambda *_, **__: pytest.fail("left floats"))
    assert np.isfinite(vectorise(expr, [t, a, b])(WIDE[:9], 2.5, 3)).all()


def test_integrals_and_sums():
    k = sp.Symbol("k", integer=True)
    tail = vectorise(sp.Integral(u * exp(-u), (u, t, sp.oo)), [t])
    times = np.array([0.0, 0.5, 30.0])
    assert tail(times) == pytest.approx((1 + times) * np.exp(-times), rel=1e-10, abs=0)
    erlang = vectorise(sp.Sum(exp(-t) * t**k / sp.factorial(k), (k, 0, a - 1)), [t, a])
    assert erlang(times[1:], 2) == pytest.approx(tail(times[1:]), rel=1e-10, abs=0)


def test_quantile_functions_near_one():
    assert vectorise(PhiInverse(1 - t), [t])(1e-30) == pytest.approx(11.464024688443615, rel=1e-12)
    assert vectorise(sp.erfinv(1 - t), [t])(1e-30) == pytest.approx(8.148616223169865, rel=1e-12)


def test_shapes_types_and_missing_values():
    square = vectorise(t**2 + 0 * a, [t, a])
    assert square(np.array([[10**10], [2]]), [1, 2, 3]).tolist() == [[1e20] * 3, [4.0] * 3]
    assert type(square(3, sp.Rational(1, 3))) is float
    assert square([], 1).shape == (0,)
    assert np.isnan(vectorise(log(t - 1), [t])([0.5, np.nan])).all()


def test_a_symbols_name_never_reaches_the_code():
    odd = sp.Symbol("lambda: __import__('os')")
    assert vectorise(2 * odd, [odd])(4) == 8


@pytest.mark.parametrize(
    "expr", [MIXTURE, 1 - GAMMA_TAIL, GAMMA_TAIL, 1 - Phi(t - b), 1 / (1 + t**a)], ids=str
)
def test_stable_logarithms_can_be_differentiated(expr):
    curvature = compile_formulas([stable_log(expr).diff(t, 2)], [t, a, b])
    expected = log(expr).diff(t, 2).subs({t: sp.Rational(7, 4), a: sp.Rational(5, 2), b: 3}).evalf(20)
    assert curvature(*np.array([1.75, 2.5, 3]))[0] == pytest.approx(float(expected), rel=1e-11)


@pytest.mark.parametrize("shape", [0.1, 0.5, 2.5, 4, 11.3, 29.9])
def test_the_upper_gamma_on_a_long_array(shape):
    x = np.linspace(0, 3 * shape + 5, 5000)
    assert sr.Gamma(shape=shape, rate=1).reliability(x) == pytest.approx(
        special.gammaincc(shape, x), rel=2e-13
    )
