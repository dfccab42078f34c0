import json

import numpy as np
import pytest
from scipy import stats

import symrel as sr
from symrel.errors import FitError
from symrel.inference.goodness.distances import ANDERSON_DARLING, KOLMOGOROV_SMIRNOV
from tests.casefiles import course, load

TESTS = (sr.kolmogorov_smirnov, sr.anderson_darling, sr.cramer_von_mises)
TIMES = stats.weibull_min(1.5, scale=100).rvs(18, random_state=4)
MONTHS, RAINFALL = course("monthly-rainfall-parameter-table")


def test_a_given_model_has_the_exact_distribution():
    model, peer = sr.Weibull(shape=1.5, scale=80), stats.weibull_min(1.5, scale=80)
    for ours, theirs in ((sr.kolmogorov_smirnov, stats.kstest), (sr.cramer_von_mises, stats.cramervonmises)):
        test, right = ours(TIMES, model), theirs(TIMES, peer.cdf)
        assert (test.statistic, test.p_value, test.simulations) == pytest.approx(
            (right.statistic, right.pvalue, 0)
        )
    critical = sr.kolmogorov_smirnov(TIMES, model).critical_value
    assert critical == pytest.approx(RAINFALL["5% critical D, fully specified, n = 18"])


def test_the_anderson_darling_distribution_against_a_simulation():
    uniform = np.sort(np.random.default_rng(0).random((200000, 8)))
    distances = ANDERSON_DARLING.measure(uniform, 1 - uniform)
    for x in (0.2, 0.5, 1, 2.5, 4, 7.1):
        share = np.mean(distances >= x)
        assert ANDERSON_DARLING.tail(x, 8) == pytest.approx(share, abs=4 * np.sqrt(share / 200000))


def test_estimated_parameters_are_allowed_for():
    case = next(case for case in load("hard-fits") if case["id"] == "ks_estimated")
    sample = sr.Sample(dict(case["input"]["failures"]))
    fit = sr.fit(sr.Exponential(), sample)
    for model in (sr.Exponential(), fit, fit.model):
        test = sr.kolmogorov_smirnov(sample, model)
        assert test.statistic == pytest.approx(case["right"]["ks"])
        assert test.p_value == pytest.approx(case["right"]["p_value"], abs=0.002)
    assert test.reject
    assert json.loads(json.dumps(test.to_dict()))["simulations"] == 19999


def test_the_course_values():
    critical = [
        sr.kolmogorov_smirnov(TIMES, family()).critical_value for family in (sr.Weibull, sr.Exponential)
    ]
    assert critical == pytest.approx(
        RAINFALL["5% critical D with estimated parameters: Weibull, exponential"], abs=0.003
    )
    exact = [KOLMOGOROV_SMIRNOV.tail(distance, MONTHS["n"]) for distance in MONTHS["weibull_ks_d"]]
    assert exact == pytest.approx(RAINFALL["exact KS p-values from the printed D, n = 18"])
    rejected = [month for month, d in enumerate(MONTHS["weibull_ks_d"], 1) if d > critical[0] + 0.005]
    assert rejected == RAINFALL["months where the Weibull is rejected at that level"]
    given, right = course("aluminium-strength-normal")
    normal = sr.Normal(mu=right["mean"], sigma=right["standard deviation, n-1"])
    distance = sr.kolmogorov_smirnov(given["data"], normal).statistic
    assert distance == pytest.approx(right["KS distance to the fitted normal, n-1 (extra)"])
    given, right = course("power-supply-lognormal-chi-square")
    test = sr.kolmogorov_smirnov(given["data"], sr.Lognormal(), simulations=99)
    assert test.statistic == pytest.approx(right["KS distance (extra)"])


@pytest.mark.parametrize(
    ("family", "peer", "method"),
    [
        (sr.Weibull, stats.weibull_min(0.7, scale=1e6), "mle"),
        (sr.Weibull, stats.weibull_min(3), "rrx"),
        (lambda: sr.Weibull(shape=2, scale=5), stats.weibull_min(2, scale=5), None),
    ],
)
def test_a_true_model_is_rejected_at_about_the_nominal_rate(family, peer, method):
    model, rejected = family(), []
    for times in peer.rvs((250, 18), random_state=1):
        null = sr.fit(model, times, method=method) if method else model
        rejected.append([test(times, null, 0.1).reject for test in TESTS])
    assert np.mean(rejected, axis=0) == pytest.approx([0.1] * 3, abs=0.055)


def test_a_model_with_no_pivot_against_scipy():
    times = stats.gamma(2, scale=7).rvs(25, random_state=2)
    peer = stats.goodness_of_fit(stats.gamma, times, known_params={"loc": 0}, n_mc_samples=1999, rng=1)
    test = sr.anderson_darling(times, sr.Gamma(), simulations=4999)
    assert test.statistic == pytest.approx(peer.statistic)
    assert test.p_value == pytest.approx(peer.pvalue, abs=0.04)


def test_an_estimated_end_of_the_support():
    """Given the largest time, the others are uniform below it, which nearly gives the exact test of n − 1."""
    times = np.random.default_rng(3).random(60)
    test = sr.kolmogorov_smirnov(times, sr.Lifetime(pdf="1/b", support=(0, "b")))
    assert test.critical_value == pytest.approx(stats.kstwo(59).isf(0.05), rel=0.06)


@pytest.mark.parametrize("test", TESTS)
def test_working_and_refusals(test):
    assert "simulated samples" in test(TIMES, sr.Weibull()).to_markdown()
    assert test([-1, *TIMES], sr.Exponential(mean=5)).reject
    with pytest.raises(FitError, match="chi-square"):
        test(sr.Sample(TIMES, [300]), sr.Weibull())
    with pytest.raises(FitError, match="continuous"):
        test([1, 2, 3, 4], sr.Poisson())


def test_shapiro_wilk():
    given, right = course("aluminium-strength-normal")
    for test in (
        sr.shapiro_wilk(given["data"]),
        sr.shapiro_wilk(np.exp(np.divide(given["data"], 50)), sr.Lognormal()),
    ):
        assert [test.statistic, test.p_value] == pytest.approx(right["Shapiro-Wilk W and p (extra)"])
        assert "not rejected" in str(test)
    with pytest.raises(FitError, match="only a normal or lognormal"):
        sr.shapiro_wilk(given["data"], sr.Weibull())


@pytest.mark.parametrize(
    ("sample", "model", "recommended"),
    [
        (TIMES, sr.Normal, "shapiro_wilk"),
        (TIMES, sr.Weibull, "kolmogorov_smirnov"),
        (sr.Sample({0: 109, 1: 65, 2: 26}), sr.Poisson, "chi_square"),
        (sr.Sample(TIMES, [1]), sr.Weibull, None),
    ],
)
def test_advice(sample, model, recommended):
    advice = sr.which_test(sample, model())
    assert advice.recommended == advice.to_dict()["recommended"] == recommended
    assert ("Recommended" in str(advice)) == bool(recommended)


@pytest.mark.parametrize("test", [sr.kolmogorov_smirnov, sr.cramer_von_mises, sr.anderson_darling])
def test_one_observation_is_judged_by_its_two_tails(test):
    assert test([3], sr.Exponential(rate=1)).p_value == pytest.approx(2 * stats.expon.sf(3))
