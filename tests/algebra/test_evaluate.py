from fractions import Fraction

import mpmath as mp
import pytest
import sympy as sp
from sympy import Integral, Rational, Sum, exp, log, oo, pi, sqrt

from symrel.algebra.budget import bounded
from symrel.algebra.domain import Domain
from symrel.algebra.evaluate import NotReal, Unsettled, evaluate, measure
from symrel.algebra.nodes import Bar, Phi, PhiInverse
from symrel.algebra.roots import roots

t, a, b = sp.symbols("t a b", positive=True)
k = sp.Symbol("k", integer=True, nonnegative=True)


def bell(mu, sigma):
    return exp(-((t - mu) ** 2) / (2 * sigma**2)) / (sigma * sqrt(2 * pi))


@pytest.mark.parametrize(
    ("expr", "right"),
    [
        (Integral(bell(10**4, 100), (t, -oo, oo)), 1),
        (Integral(bell(10**6, 3), (t, 0, oo)), 1),
        (Integral(bell(10**4, 10) + exp(-t), (t, 0, oo)), 2),
        (Integral(t ** Rational(-9, 10), (t, 0, 1)), 10),
        (Integral((1 - t / 3) ** Rational(-9, 10), (t, 0, 3)), 30),
        (Integral(t ** Rational(-21, 20), (t, 1, oo)), 20),
        (Integral(abs(t - 1), (t, 0, 3)), Rational(5, 2)),
        (Integral(exp(t) * exp(1 - exp(t)), (t, 0, oo)), 1),
        (Integral(exp(-t / 10**12), (t, 0, oo)), 10**12),
        (Integral(exp(-(t**40)), (t, 0, oo)), sp.gamma(Rational(41, 40))),
        (Integral(t, (t, 2, 0)), -2),
        (Integral(exp(-t), (t, 1000, oo)), exp(-1000)),
        (Sum(1 / sp.factorial(k), (k, 0, oo)), sp.E),
        (Sum(1 / k**2, (k, 1, oo)), pi**2 / 6),
        (Sum(1 / (k * (k + 1)), (k, 1, oo)), 1),
        (sp.Limit(sp.sin(t) / t, t, 0), 1),
        (sp.Limit((1 + 1 / t) ** t, t, oo), sp.E),
        (Bar(-(t + 1) * exp(-t), t, 0, oo), 1),
        (Bar(t * log(t) - t, t, 0, 1), -1),
        (sp.Subs(sp.Derivative(exp(-(t**2)), t, 2), t, 3), 34 * exp(-9)),
        (1 - Phi(40), sp.erfc(40 / sqrt(2)) / 2),
        (log(1 + exp(-300)), exp(-300)),
        (Phi(2 * PhiInverse(Rational(1, 10**50)) / 2 + 0), Rational(1, 10**50)),
    ],
    ids=str,
)
def test_values_keep_their_digits(expr, right):
    with mp.workdps(30):
        assert abs(evaluate(expr) / mp.mpf(sp.N(right, 30)) - 1) < 1e-18


@pytest.mark.parametrize(
    "expr",
    [
        Integral(1 / (1 + t), (t, 0, oo)),
        Integral(1 / t, (t, 0, 1)),
        Integral(exp(t), (t, 0, oo)),
        Integral(t ** Rational(-1, 2), (t, 1, oo)),
        Integral(1 / (2 - t), (t, 0, 2)),
        Sum(1 / k, (k, 1, oo)),
        sp.Limit(log(t), t, oo),
    ],
    ids=str,
)
def test_divergence_is_infinite(expr):
    assert evaluate(expr) == mp.inf


def test_what_has_no_value_says_why():
    with pytest.raises(NotReal):
        evaluate(log(a - 2), {a: 1})
    with pytest.raises(Unsettled):
        evaluate(exp(exp(exp(a))), {a: 99})
    assert measure(Phi(a + 1) - Phi(a), {a: 500}) == (0, True)


def test_points_obey_conditions_far_from_one():
    points = list(Domain((a < b, t > 1000, t < a)).points(t + b))
    assert len(points) > 8
    assert all(1000 < p[t] < p[a] < p[b] for p in points)


def test_a_domain_finds_small_regions():
    assert Domain().sign(a - Rational(1, 10**9)) is None
    assert Domain((a > 2,)).sign(1 / a - 1) == -1
    assert Domain((a > 2,)).implies(a > 1)
    assert not Domain((a > 1,)).implies(a > 2)


def test_roots_are_found_and_poles_are_not():
    found = roots((t**2 - a) / (t - 5), t, 0, float("inf"), {a: Fraction(2)})
    with mp.workdps(30):
        assert len(found) == 1 and abs(found[0] - mp.sqrt(2)) < 1e-19


def test_work_is_bounded_by_count():
    assert bounded(lambda: sp.integrate(exp(-(t ** Rational(17, 10)) - t**3), (t, 0, oo)), 20_000) is None
    assert bounded(lambda: sp.integrate(t, t)) == t**2 / 2
