"""The course's examples on lifetime models, against the values in the case file."""

from math import exp

import pytest
import sympy as sp

import symrel as sr
from tests.casefiles import course

L = sr.Lifetime


def pair(given):
    return L(reliability=given["reliability_1"]), L(reliability=given["reliability_2"], support=(0, 1000))


def weibull(given):
    return sr.Weibull(shape=given["shape"], scale=given["scale"])


def ask(model, *questions):
    """Each question, a topic and its arguments, is answered directly and by a verified derivation."""
    answers = []
    for topic, *arguments in (q if isinstance(q, tuple) else (q,) for q in questions):
        derivation, direct = getattr(model.derive, topic)(*arguments), getattr(model, topic)(*arguments)
        assert derivation.verified, topic
        if isinstance(direct, float):
            assert float(derivation.result) == pytest.approx(direct, rel=1e-10)
        answers.append(direct)
    return answers


def each(given, *questions):
    return [list(answers) for answers in zip(*(ask(model, *questions) for model in pair(given)), strict=True)]


def burn_in(given):
    model = L(hazard=given["hazard"])
    return [365 * ask(model.after(age), ("life", 0.9))[0] for age in (0, 0.083, "1/12")]


def memoryless_mission(given):
    model = sr.Exponential(mean=given["mttf"])
    return [model.reliability(600), *ask(model.after(600), ("cdf", 100)), model.reliability(model.mttf())]


def sensor(given):
    topics = ["reliability", "hazard", "mttf", "variance", "std", "characteristic_life", ("life", 0.9)]
    return ask(weibull(given), *topics)


def gamma(given):
    model = sr.Gamma(letters={"rate": "lam", "variable": "x"})
    total = model.derive.total_probability().result
    return [total, *ask(model, "reliability", "mean", "variance", "variance")]


def exponential(given):
    model = L(pdf=given["pdf"])
    after = model.after("u").reliability().subs(model.variable, sp.Symbol("s", positive=True))
    mgf = model.mgf()
    return [
        model.cdf(),
        after,
        *ask(model, "mean", ("moment", 2), "variance"),
        mgf.subs(*(mgf.free_symbols - set(model.parameters.values())), sp.Symbol("t", positive=True)),
    ]


def weibull_symbolic(given):
    model = L(pdf=given["pdf"])
    return [
        model.derive.total_probability().result,
        *ask(model, "cdf", "hazard"),
        model.derive.after().result,
        *ask(model, ("moment", "r"), "mean", "variance"),
    ]


EXAMPLES = {
    "compressor-rational-pdf": lambda g: ask(
        L(pdf=g["pdf"]), "reliability", ("reliability", 100), ("probability", 10, 100), "mttf"
    ),
    "exponential-mean-median-mode": lambda g: ask(L(pdf=g["pdf"]), "reliability", "mttf", "median", "mode"),
    "equal-mttf-different-reliability": lambda g: each(g, "mttf", ("reliability", 400)),
    "equal-mttf-variances": lambda g: each(g, "variance", "std"),
    "linear-hazard-design-life": lambda g: ask(L(hazard=g["hazard"]), "reliability", ("life", 0.98)),
    "linear-hazard-cumulative": lambda g: ask(L(hazard=g["hazard"]), "cumulative_hazard"),
    "compressor-bounded-life": lambda g: ask(
        L(reliability=g["reliability"], support=(0, "a")), "pdf", "hazard", "mttf"
    ),
    "v-shaped-hazard": lambda g: ask(L(hazard=g["hazard"]), "reliability", "pdf", ("reliability", 100)),
    "burn-in-decreasing-hazard": lambda g: [
        *ask(L(hazard=g["hazard"]), "reliability", ("life", 0.9)),
        *ask(L(hazard=g["hazard"]).after(0.5), ("life", 0.9)),
    ],
    "burn-in-increasing-hazard": burn_in,
    "radar-constant-rate": lambda g: ask(sr.Exponential(rate=g["rate"]), "mttf", ("reliability", 720)),
    "exponential-memoryless-mission": memoryless_mission,
    "weibull-mission-and-hazard": lambda g: ask(weibull(g), ("reliability", 40), ("hazard", 40)),
    "sensor-weibull-infant-mortality": sensor,
    "sensor-weibull-burn-in": lambda g: ask(weibull(g).after(10), ("life", 0.9)),
    "gamma-erlang-symbolic": gamma,
    "chi-square-as-gamma": lambda g: ask(
        sr.Gamma(shape=g["r"], rate=g["lam"], letters={"variable": "x"}), "pdf", "mean", "variance"
    ),
    "bearing-weibull": lambda g: ask(weibull(g), "mttf", ("cumulative_hazard", 6000), ("reliability", 6000)),
    "exponential-symbolic": exponential,
    "exponential-mean-parameter-mle": lambda g: ask(L(pdf=g["pdf"]), "mean", ("moment", 2), "variance"),
    "weibull-symbolic": weibull_symbolic,
    "lognormal-symbolic": lambda g: ask(L(pdf=g["pdf"], assume="mu real"), "reliability", "mean", "variance"),
}


def at_points(formula):
    """By SymPy's own evaluation, with each symbol's value set by its name."""
    return [
        float(
            formula.subs(
                {
                    s: scale * sp.Rational(11 + sum(map(ord, s.name)) % 7, 10)
                    if s.name in "tx"
                    else sp.Rational(1000 if s.name == "a" else 11 + len(s.name), 1 if s.name == "a" else 10)
                    for s in formula.free_symbols
                }
            )
        )
        for scale in (sp.Rational(1, 2), 7, 110)
    ]


@pytest.mark.parametrize("case", EXAMPLES)
def test_example(case):
    given, asks = course(case)
    answers = EXAMPLES[case](given)
    for answer, (what, right) in zip(answers, asks.items(), strict=False):
        if isinstance(right, str):
            assert at_points(sp.S(answer)) == pytest.approx(at_points(sp.sympify(right)), rel=1e-10, abs=0), (
                what
            )
        else:
            assert answer == pytest.approx(right, rel=1e-8), what


def test_the_weibull_mgf_is_the_series_of_its_moments():
    series = sr.Weibull(shape=2, scale=2.3).mgf()
    assert isinstance(series, sp.Sum)
    terms = series.function.subs(*series.free_symbols, 0.2)
    assert float(sum(terms.subs(*series.variables, r) for r in range(30))) == pytest.approx(1.539421804)


def test_the_weibull_shapes_that_look_normal():
    _, asks = course("weibull-symbolic")
    assert sr.Weibull().cdf("alpha") == 1 - sp.exp(-1) and asks["F(scale)"] == pytest.approx(1 - exp(-1))
    level = sr.Weibull(shape=asks["near-normal shape: median equals mode"], scale=1)
    assert level.median() == pytest.approx(level.mode(), rel=1e-9)
    even = sr.Weibull(shape=asks["near-normal shape: zero skewness"], scale=1)
    assert even.moment(3) - 3 * even.mean() * even.variance() - even.mean() ** 3 == pytest.approx(
        0, abs=1e-10
    )


def test_the_monthly_rainfall_means():
    given, asks = course("monthly-rainfall-parameter-table")
    means = [
        sr.Weibull(shape=k, scale=a).mean()
        for k, a in zip(given["weibull_shape"], given["weibull_scale"], strict=True)
    ]
    assert means == pytest.approx(asks["Weibull mean per month"])
