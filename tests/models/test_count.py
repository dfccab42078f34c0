import math
import pickle

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import symrel as sr
from tests.casefiles import course

FROM_ONE = (1, "oo")
GEOMETRIC = {"pmf": "p*(1 - p)^(x - 1)", "support": FROM_ONE}
NEGATIVE_BINOMIAL = {"pmf": "binomial(x + r - 1, x)*p^r*(1 - p)^x"}
TABLE = {"pmf": "0.2 if x = 0; 0.5 if x = 1; 0.3 if x = 4"}
HARMONIC = {"pmf": "1/(x*(x + 1))", "support": FROM_ONE}


def tabled(counts, masses):
    return stats.rv_discrete(values=(counts, np.divide(masses, np.sum(masses))))


COUNTS = np.arange(1, 60)
MODELS = {
    "binomial": (lambda: sr.Binomial(n=12, p=0.35), stats.binom(12, 0.35)),
    "poisson": (lambda: sr.Poisson(mean=3.7), stats.poisson(3.7)),
    "geometric from 0": (lambda: sr.Count(pmf="p*(1 - p)^x").subs(p=0.3), stats.geom(0.3, loc=-1)),
    "geometric from 1": (lambda: sr.Count(**GEOMETRIC).subs(p=0.3), stats.geom(0.3)),
    "negative binomial": (lambda: sr.Count(**NEGATIVE_BINOMIAL).subs(r=2.5, p=0.45), stats.nbinom(2.5, 0.45)),
    "uniform": (lambda: sr.Count(pmf="1/n", support=(1, "n")).subs(n=9), stats.randint(1, 10)),
    "zero-truncated Poisson": (
        lambda: sr.Count(pmf="m^x/(x!*(exp(m) - 1))", support=FROM_ONE).subs(m=2.5),
        tabled(COUNTS, stats.poisson(2.5).pmf(COUNTS)),
    ),
    "logarithmic": (
        lambda: sr.Count(pmf="-a^x/(x*ln(1 - a))", support=FROM_ONE).subs(a=0.6),
        stats.logser(0.6),
    ),
    "table": (lambda: sr.Count(**TABLE), tabled([0, 1, 4], [2, 5, 3])),
    "two dice": (
        lambda: sr.Count(pmf="(6 - abs(x - 7))/36", support=(2, 12)),
        tabled(np.arange(2, 13), np.convolve(np.ones(6), np.ones(6))),
    ),
    "hypergeometric": (
        lambda: sr.Count(pmf="binomial(9, k)*binomial(11, 8 - k)/binomial(20, 8)", support=(0, 8)),
        stats.hypergeom(20, 9, 8),
    ),
}


@pytest.fixture(params=MODELS)
def pair(request):
    make, reference = MODELS[request.param]
    return make(), reference


def test_functions_agree_with_scipy(pair):
    model, reference = pair
    places = np.array([-1, 0, 1, 2, 2.5, 3, 7, 30])
    assert model.pmf(places) == pytest.approx(reference.pmf(places), abs=1e-13)
    assert model.cdf(places) == pytest.approx(reference.cdf(np.floor(places)), abs=1e-13)
    assert model.reliability(places) == pytest.approx(reference.sf(np.floor(places)), abs=1e-13)
    assert list(model.quantile([0.03, 0.52, 0.97])) == list(reference.ppf([0.03, 0.52, 0.97]))
    assert reference.pmf(model.mode()) == pytest.approx(reference.pmf(np.arange(40)).max())


def test_derivations_are_verified_and_agree_with_scipy(pair):
    model, reference = pair
    derive, counts = model.derive, np.arange(400)
    expected = [
        (derive.total_probability(), 1),
        (derive.mean(), reference.mean()),
        (derive.variance(), reference.var()),
        (derive.std(), reference.std()),
        (derive.mgf(-0.4), np.exp(-0.4 * counts) @ reference.pmf(counts)),
        (derive.pmf(2), reference.pmf(2)),
        (derive.cdf(3.5), reference.cdf(3)),
        (derive.reliability(3), reference.sf(3)),
        (derive.hazard(3), reference.pmf(3) / reference.sf(2)),
        (derive.cumulative_hazard(3), -np.log(reference.sf(3))),
        (derive.probability(1, 8), reference.cdf(8) - reference.cdf(0)),
        (derive.median(), reference.median()),
        (derive.life(0.15), reference.ppf(0.85)),
    ]
    for derivation, value in expected:
        assert derivation.verified
        assert "cas" not in [step.rule for step in derivation.steps]
        assert float(derivation.result) == pytest.approx(value, rel=1e-9, abs=1e-14)
    assert derive.validity().verified


def test_formulas_agree_with_scipy(pair):
    model, reference = pair
    for name, value in [("cdf", reference.cdf(3)), ("hazard", reference.pmf(3) / reference.sf(2))]:
        assert float(getattr(model, name)().subs(model.variable, 3).doit()) == pytest.approx(value)


def test_the_remaining_count(pair):
    model, reference = pair
    left, counts = model.after(2), np.arange(1, 300)
    assert left.reliability(1) == pytest.approx(reference.sf(3) / reference.sf(2))
    assert left.pmf(counts) == pytest.approx(reference.pmf(counts + 2) / reference.sf(2), abs=1e-12)
    formula = model.derive.after(2).result.subs(model.variable, 1).doit()
    assert float(formula) == pytest.approx(left.reliability(1))


@pytest.mark.parametrize(
    "case",
    ["binomial-ten-units", "binomial-five-components", "poisson-pump-failures", "poisson-power-outages"],
)
def test_the_course(case):
    given, answers = course(case)
    model = (
        sr.Binomial(**given)
        if "n" in given
        else sr.Poisson(mean=given.get("mean") or given["rate"] * given["period"])
    )
    for asked, value in answers.items():
        _, order, count = asked.rstrip(")").split()
        ends = {"=": (count, count), "<=": (0, count), ">=": (count, "oo")}[order]
        derivation = model.derive.probability(*ends)
        assert derivation.verified
        assert [float(derivation.result), model.probability(*ends)] == pytest.approx([value] * 2, rel=1e-9)


def test_the_course_table():
    given, answers = course("binomial-fifteen-valves")
    assert sr.Binomial(**given).pmf(range(16)) == pytest.approx(answers["pmf for x = 0..15"], rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("make", "answers"),
    [
        (sr.Binomial, {"mean": "n*p", "variance": "n*p*(1 - p)", "mgf": "(1 - p + p*exp(s))^n"}),
        (sr.Poisson, {"mean": "mu", "variance": "mu", "mgf": "exp(mu*(exp(s) - 1))"}),
        (lambda: sr.Count(**GEOMETRIC), {"mean": "1/p", "variance": "(1 - p)/p^2", "hazard": "p"}),
        (lambda: sr.Count(pmf="1/n", support=(1, "n")), {"variance": "(n^2 - 1)/12", "cdf": "x/n"}),
        (lambda: sr.Count(pmf="n!/(x!*(n - x)!)*p^x*(1 - p)^(n - x)", support=(0, "n")), {"mttf": "n*p"}),
        (lambda: sr.Count(**HARMONIC), {"reliability": "1/(x + 1)"}),
    ],
)
def test_textbook_formulas(make, answers):
    for name, answer in answers.items():
        found = getattr(make(), name)()
        expected = sr.parse(answer, list(found.free_symbols))
        assert sp.simplify(found - expected) == 0


def test_moments_go_through_factorial_moments():
    rules = [step.rule for step in sr.Poisson().derive.moment(2).steps]
    assert {"zero_terms", "cancel_factorial", "shift", "exponential_series"} <= set(rules)
    assert sr.Poisson(mean=2).moment(4) == pytest.approx(stats.poisson(2).moment(4))


def test_the_mgf_has_its_domain():
    model = sr.Count(**GEOMETRIC).subs(p=0.5)
    (domain,) = model.derive.mgf().conditions
    assert float(domain.rhs) == pytest.approx(math.log(2))
    assert model.mgf(1) == math.inf
    with pytest.raises(sr.SymrelError, match="no moment generating function"):
        sr.Count(**HARMONIC).mgf()


def test_divergent_moments_are_infinite():
    assert sr.Count(**HARMONIC).mean() == sr.Count(**HARMONIC).std() == math.inf
    zipf = sr.Count(pmf="1/(zeta(a)*x^a)", support=FROM_ONE)
    assert zipf.subs(a=1.5).mean() == zipf.mean().subs(zipf.parameters["a"], 1.5) == math.inf
    assert zipf.subs(a=3).mean() == pytest.approx(stats.zipf(3).mean())


def test_the_mode_by_the_ratio_of_neighbours():
    model = sr.Binomial()
    assert model.mode() == sp.floor((model.parameters["n"] + 1) * model.parameters["p"])
    assert sr.Poisson(mean=2).derive.mode().conclusions
    assert not sr.Poisson(mean=2.5).derive.mode().conclusions


def test_a_quantile_in_closed_form():
    model = sr.Count(**GEOMETRIC)
    assert model.quantile(0.9).subs(model.parameters["p"], 0.01) == int(stats.geom(0.01).ppf(0.9))
    assert sr.Binomial(n=3, p=0.5).derive.median().result == 1  # F(1) is exactly one half


@pytest.mark.parametrize(
    ("make", "trend", "memoryless"),
    [
        (sr.Poisson, "increasing", "False"),
        (lambda: sr.Binomial(n=10**6, p=0.3), "increasing", "False"),
        (lambda: sr.Count(**GEOMETRIC), "constant", "True"),
        (lambda: sr.Count(pmf="0.2*0.8^x"), "constant", "True"),
        (lambda: sr.Count(pmf="0.5^(x - 2)", support=(3, "oo")), "constant", "False"),
        (lambda: sr.Count(**HARMONIC), "decreasing", "False"),
        (lambda: sr.Count(**TABLE), "mixed", "False"),
        (lambda: sr.Count(**NEGATIVE_BINOMIAL).subs(r=0.5), "decreasing", "False"),
    ],
)
def test_ageing(make, trend, memoryless):
    found = [make().derive.hazard_trend(), make().derive.memoryless()]
    assert all(derivation.verified for derivation in found)
    assert [str(derivation.result) for derivation in found] == [trend, memoryless]


@pytest.mark.parametrize("assume", [(), "r integer"])
def test_ageing_by_cases(assume):
    model = sr.Count(**NEGATIVE_BINOMIAL, assume=assume)
    r = model.parameters["r"]
    assert model.derive.memoryless().result == sp.Eq(r, 1)
    assert [str(model.derive.hazard_trend().result.subs(r, v)) for v in (1, 3)] == ["constant", "increasing"]


@pytest.mark.parametrize(
    ("model", "reference"),
    [(sr.Poisson(mean=10**6), stats.poisson(10**6)), (sr.Binomial(n=10**6, p=0.3), stats.binom(10**6, 0.3))],
)
def test_large_counts(model, reference):
    k = int(reference.mean()) + 500
    assert [model.mean(), model.variance()] == pytest.approx([reference.mean(), reference.var()])
    assert [model.pmf(k), model.cdf(k)] == pytest.approx([reference.pmf(k), reference.cdf(k)], rel=1e-8)
    assert model.mode() == model.median() == reference.median()
    with pytest.raises(sr.SymrelError, match="too many to check"):
        model.derive.cdf(k)


def test_series_too_long_to_add_up():
    assert sr.Count(pmf="0.001*0.999^x").mean() == pytest.approx(999)
    assert sr.Count(pmf="c*0.999^x").derive.normalizing_constant().result == sp.Rational(1, 1000)
    weibull = sr.Count(pmf="q^(x^b) - q^((x + 1)^b)").subs(q=0.999, b=1.1)
    assert weibull.mean() == pytest.approx(np.sum(0.999 ** (np.arange(1, 10**5) ** 1.1)), rel=1e-10)


def test_the_constant_that_makes_a_pmf():
    model = sr.Count(pmf="c*x", support=(1, 4))
    assert model.derive.normalizing_constant().result == sp.Rational(1, 10)
    assert model.derive.validity().result == sp.Eq(model.parameters["c"], sp.Rational(1, 10))
    assert model.subs(c=0.1).mean() == 3


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: sr.Count(pmf="2*0.5^x"), "add up to 4"),
        (lambda: sr.Count(pmf="0.002*0.999^x"), "add up to 2"),
        (lambda: sr.Count(pmf="2*p*(1 - p)^x"), "whatever its symbols"),
        (lambda: sr.Count(pmf="1/x", support=FROM_ONE), "diverges"),
        (lambda: sr.Count(pmf="(3 - x)/5", support=(0, 4)), r"P\(X = 4\) = −0.2"),
        (lambda: sr.Count(pmf="1/(x*(x + 1))"), r"P\(X = 0\) is not a real number"),
        (lambda: sr.Count(**GEOMETRIC).subs(p=1.5), r"P\(X = 2\) = −0.75"),
        (lambda: sr.Count(pmf="c*x", support=(1, 4)).subs(c=0.2), "add up to 2"),
        (lambda: sr.Count(pmf="1/4", support=(0.5, 4)), "whole number"),
        (lambda: sr.Binomial(n=2.5), "whole number"),
        (lambda: sr.Binomial(p=1.2), "p < 1"),
        (lambda: sr.Binomial(n=3, p=0.5).after(3), "support ends at 3"),
        (lambda: sr.Poisson(mean=2).after(1.5), "whole number"),
        (lambda: sr.Poisson(mean=2).moment(-1), "does not exist"),
        (lambda: sr.Poisson().median(), "Give values to"),
        (lambda: sr.Poisson(mean=1e8).cdf(1e8), "past the limit"),
    ],
)
def test_refusals(attempt, words):
    with pytest.raises(sr.SymrelError, match=words):
        attempt()


def test_values_at_which_a_geometric_sum_has_ratio_one():
    coin = sr.Count(pmf="p^x*(1 - p)^(1 - x)", support=(0, 1)).subs(p=0.5)
    assert coin.derive.median().result == 0
    assert coin.derive.probability().verified


def test_a_count_can_be_pickled_and_sampled():
    model = sr.Count(**TABLE)
    draws = model.sample(4000, seed=1)
    assert set(draws) == {0, 1, 4}
    assert draws.mean() == pytest.approx(pickle.loads(pickle.dumps(model)).mean(), abs=0.1)
