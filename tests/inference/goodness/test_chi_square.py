import numpy as np
import pytest
from scipy import stats

import symrel as sr
from symrel.errors import FitError
from tests.casefiles import course

MACHINE, RIGHT = course("machine-times-exponential-chi-square")


def test_the_course_example_in_full():
    test = sr.chi_square(MACHINE["data"], sr.Exponential(), alpha=MACHINE["alpha"])
    found = {
        "statistic": test.statistic,
        "degrees of freedom": test.df,
        "p-value": test.p_value,
        "critical value": test.critical_value,
        "reject": test.reject,
    }
    assert found == pytest.approx({name: RIGHT[name] for name in found})
    assert test.observed.tolist() == RIGHT["observed counts, last four merged"]
    assert test.expected == pytest.approx(RIGHT["merged expected counts, unrounded"])
    assert test.valid
    assert "3. Join" in test.to_markdown()
    assert "does not show the model to be true" in test.conclusion


def test_the_course_example_before_merging_and_with_rounded_edges():
    test = sr.chi_square(MACHINE["data"], sr.Exponential(), merge=False)
    assert test.edges == pytest.approx(RIGHT["inner edges, unrounded"])
    assert test.observed.tolist() == RIGHT["observed counts"]
    assert test.statistic == pytest.approx(RIGHT["statistic before merging"])
    assert not test.valid
    rounded = sr.chi_square(MACHINE["data"], sr.Exponential(), RIGHT["inner edges, width 334.2"])
    assert rounded.statistic == pytest.approx(RIGHT["statistic, width 334.2"])


def test_estimates_are_allowed_for_however_they_arrive():
    data = MACHINE["data"]
    fit, typed = sr.fit(sr.Exponential(), data), sr.Exponential(mean=RIGHT["mean"])
    tests = [
        sr.chi_square(data, fit),
        sr.chi_square(data, fit.model),
        sr.chi_square(data, typed, estimated=1),
    ]
    assert [test.p_value for test in tests] == pytest.approx([RIGHT["p-value"]] * 3)
    assert sr.chi_square(data, typed).p_value == pytest.approx(RIGHT["p-value with 2 df"])


def test_the_course_power_supplies():
    given, right = course("power-supply-weibull-chi-square")
    data, edges = given["data"], given["inner_edges"]
    test = sr.chi_square(data, sr.Weibull(), edges, merge=False)
    assert test.expected == pytest.approx(right["expected counts, maximum likelihood"])
    assert test.p_value == pytest.approx(right["p-value, maximum likelihood, 5 df"])
    corrected = sr.Weibull(shape=right["shape and scale, bias-corrected"][0])
    test = sr.chi_square(data, corrected, edges, merge=False, estimated=2)
    assert test.p_value == pytest.approx(right["p-value, bias-corrected, 5 df"])
    _, right = course("power-supply-lognormal-chi-square")
    test = sr.chi_square(data, sr.Lognormal(), edges, merge=False)
    assert (test.statistic, test.p_value) == pytest.approx((right["statistic"], right["p-value, 5 df"]))
    unbiased = sr.Lognormal(mu=np.log(data).mean(), sigma=np.log(data).std(ddof=1))
    test = sr.chi_square(data, unbiased, edges, merge=False, estimated=2)
    assert test.p_value == pytest.approx(right["p-value with divisor n-1"])


def test_counts():
    seen = [109, 65, 22, 3, 1]
    test = sr.chi_square(sr.Sample(dict(enumerate(seen))), sr.Poisson())
    law = stats.poisson(0.61)
    peer = stats.chisquare([109, 65, 26], 200 * np.r_[law.pmf([0, 1]), law.sf(1)], ddof=1)
    assert (test.statistic, test.p_value) == pytest.approx(tuple(peer))
    assert r"\ge 2" in test.to_markdown()


def test_grouped_and_censored_data():
    model = sr.Exponential(mean=20)
    grouped = sr.chi_square(sr.Sample.grouped([0, 10, 20, 30], [40, 25, 15], survivors=20), model)
    peer = stats.chisquare(
        [40, 25, 15, 20], 100 * np.diff(stats.expon(scale=20).cdf([0, 10, 20, 30, np.inf]))
    )
    assert (grouped.statistic, grouped.p_value) == pytest.approx(tuple(peer))
    censored = sr.Sample({5: 40, 20: 25, 21: 15}, {30: 20})
    assert sr.chi_square(censored, model, [0, 10, 20, 30]).statistic == pytest.approx(peer.statistic)
    assert sr.chi_square(censored, model).observed[-1] == 20
    with pytest.raises(FitError, match="either side of the class edge 40"):
        sr.chi_square(censored, model, [10, 40])


def test_a_true_model_is_rejected_at_about_the_nominal_rate():
    random, model = np.random.default_rng(2), sr.Weibull(shape=2, scale=1)
    rejected = [sr.chi_square(random.weibull(2, 100), model, alpha=0.1).reject for _ in range(600)]
    assert np.mean(rejected) == pytest.approx(0.1, abs=0.037)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"edges": [300, 100]}, "rising order"),
        ({"edges": [300]}, "at least 3 classes"),
        ({"classes": 1}, "from 2 to"),
        ({"alpha": 5}, "between 0 and 1"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(FitError, match=cause):
        sr.chi_square(MACHINE["data"], sr.Exponential(), **options)
