import mpmath as mp
import pytest
import sympy as sp

from symrel.algebra.domain import Domain
from symrel.language import Message
from symrel.steps.builder import Builder
from symrel.steps.sums import standard, work
from symrel.steps.sums.series import ratio

k, n = sp.Symbol("k", integer=True, nonnegative=True), sp.Symbol("n", integer=True, positive=True)
z = sp.Symbol("z", positive=True)
POINT = {z: sp.Rational(2, 7), n: 13}


def worked(term, low, high):
    builder = Builder(Domain())
    builder.define(None, sp.Sum(term, (k, low, high)), Message("topics.given"))
    work.add_up(builder)
    return builder.finish(Message("counts.mean"), builder.settled)


@pytest.mark.parametrize(
    ("term", "low", "high", "rule"),
    [
        (z**k, 2, sp.oo, "geometric_series"),
        (z ** (2 * k + 1), 0, n, "finite_geometric"),
        (k * z**k, 0, sp.oo, "geometric_derivative"),
        (k * (k - 1) * z**k / sp.factorial(k), 0, sp.oo, "cancel_factorial"),
        (z**k / sp.gamma(k + 3), 0, sp.oo, "missing_terms"),
        (k**2 * z**k / sp.factorial(k), 0, sp.oo, "falling_factorials"),
        (k * sp.binomial(n, k) * z**k, 0, n, "binomial_theorem"),
        (sp.binomial(k + n - 1, k) * z**k, 0, sp.oo, "negative_binomial_series"),
        (z**k / (k + 1), 0, sp.oo, "logarithmic_series"),
        (k**3 + k, 1, n, "powers"),
        (1 / (k * (k + 2)), 1, sp.oo, "telescope"),
        (sp.binomial(n, k) * sp.binomial(n + 3, n - k), 0, n, "vandermonde"),
        (sp.gamma(k + z) / sp.gamma(k + z + n + 1), 0, sp.oo, "gauss"),
        (1 / k**4, 1, sp.oo, "zeta"),
        (sp.sqrt(k), 1, 9, "terms"),
    ],
)
def test_each_rule_gives_the_sum_of_the_terms(term, low, high, rule):
    found = worked(term, low, high)
    f = sp.lambdify(k, term.subs(POINT), "mpmath")
    expected = mp.nsum(f, [low, mp.inf if high == sp.oo else int(sp.S(high).subs(POINT))])
    assert found.verified
    assert rule in [step.rule for step in found.steps]
    assert not found.result.has(sp.Sum)
    assert float(found.result.subs(POINT)) == pytest.approx(float(expected), rel=1e-10)


def test_a_series_states_where_it_converges():
    assert worked(z**k, 0, sp.oo).conditions == (z < 1,)


def test_a_divergent_series_is_infinite_with_the_reason():
    found = worked(k / (k**2 + 1), 1, sp.oo)
    assert found.result == sp.oo
    assert "harmonic" in found.steps[-1].reason


def test_a_sum_that_no_rule_fits_stays_as_it_is():
    assert len(worked(z ** (k**2), 0, n).steps) == 1


def test_a_wrong_rule_is_never_shown(monkeypatch):
    monkeypatch.setattr(work, "_RULES", (lambda series: iter([standard.move(sp.exp(2 * z), "powers")]),))
    assert worked(z**k / sp.factorial(k), 0, sp.oo).result.has(sp.Sum)


def test_the_ratio_does_not_depend_on_how_the_term_is_written():
    forms = [sp.binomial(n, k), 1 / (sp.factorial(k) * sp.gamma(n - k + 1))]
    assert all(sp.cancel(ratio(form, k) - (n - k) / (k + 1)) == 0 for form in forms)
