import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import symrel as sr
from symrel.inference.positions import plotting_positions
from tests.casefiles import course


def test_ungrouped_failure_times():
    given, right = course("ungrouped-failure-times")
    e = sr.empirical(sr.Sample(given["data"]))
    assert e.reliability == approx(right["R at 0 and each ordered time"])
    assert e.cdf == approx(right["F at 0 and each ordered time"])
    assert e.pdf == approx(right["pdf per interval"])
    assert e.hazard == approx(right["hazard per interval"])
    assert (e.mean, e.variance) == approx((right["MTTF"], right["sample variance, n-1 (extra)"]))
    assert r"1 - \frac{1}{10 + 1} = 0.9091" in e.to_markdown()


def test_repair_times():
    given, right = course("heat-exchanger-repair-times")
    e = sr.empirical(given["data"], positions=given["plotting_position"], repairs=True)
    assert e.cdf[1:] == approx(right["F at each ordered time"])
    assert e.mean == approx(right["MTTR"])
    assert (e.mean <= given["target_mttr"]) == right["MTTR target met"]
    assert e.cdf_at(8) == approx(right["F(8), linear interpolation"])
    assert (e.cdf_at(given["target_t90"]) >= 0.9) == right["90% target met"]
    assert e.quantile(right["F(8), linear interpolation"]) == approx(8)
    assert math.isnan(e.quantile(0.9)) and math.isnan(e.cdf_at(9))
    assert "MTTR" in str(e) and "MTTF" not in str(e)


def test_grouped_failures():
    given, right = course("grouped-compressor-failures")
    e = sr.empirical(sr.Sample.grouped(given["edges"], given["failures"]))
    assert e.survivors.tolist() == right["survivors at each edge"]
    assert e.reliability == approx(right["R at each edge"])
    assert e.pdf == approx(right["pdf per interval"])
    assert e.hazard == approx(right["hazard per interval"])
    assert e.mean == approx(right["MTTF from midpoints"])
    assert (e.variance, e.std) == approx((right["variance from midpoints"], right["standard deviation"]))
    assert e.median == approx(20 + (35 - 27) / 13 * 5)
    assert e.trend == "increasing"


def test_times_put_in_classes():
    given, right = course("field-times-grouped-hazard")
    e = sr.empirical(given["data"], classes=given["classes"])
    assert e.times == approx(right["class edges"])
    assert e.failures.tolist() == right["failures per class"]
    assert e.survivors.tolist() == right["survivors at each edge"]
    assert e.hazard == approx(right["hazard per class"])
    assert e.trend == "unclear"


def test_descriptive_measures_point_to_the_exponential():
    given, right = course("field-times-descriptive")
    d = sr.describe(given["data"])
    assert (d.mean, d.median) == approx((right["MTTF"], right["median"]))
    assert (d.variance, d.std) == approx((right["sample variance, n-1"], right["standard deviation"]))
    assert plotting_positions(sr.Sample(given["data"])).times.tolist() == right["ordered data"]
    assert d.candidates[0] == "exponential"
    assert "t_{18} = 300" in d.to_markdown()


def test_descriptive_measures_point_to_the_normal():
    given, right = course("aluminium-strength-normal")
    d = sr.describe(given["data"])
    assert (d.n, d.mean, d.median) == approx((right["n"], right["mean"], right["median"]))
    assert d.std == approx(right["standard deviation, n-1"])
    assert sr.describe(given["data"], ddof=0).std == approx(right["standard deviation, maximum likelihood"])
    assert d.candidates == ("normal", "weibull")
    counted = sr.empirical(given["data"], edges=range(70, 251, 20), closed="left")
    assert counted.failures.tolist() == right["counts in [70,90), [90,110), ..., [230,250)"]


@pytest.mark.parametrize("case", ["exponential-probability-plot", "weibull-rank-regression"])
def test_median_ranks(case):
    given, right = course(case)
    e = sr.empirical(given["data"], positions=given["plotting_position"])
    assert e.cdf[1:] == approx(right["median ranks"])


def test_other_positions():
    assert sr.empirical([4, 2, 9, 7], positions="i/n").cdf.tolist() == [0, 0.25, 0.5, 0.75, 1]
    exact = sr.empirical([4, 2, 9, 7], positions="exact median").cdf[1:]
    assert exact == approx(stats.beta.median([1, 2, 3, 4], [4, 3, 2, 1]))


def test_suspensions_raise_later_ranks_by_johnsons_rule():
    e = sr.empirical(sr.Sample([2, 5, 8], [1, 5, 9]))
    first = 7 / 6
    second = first + (7 - first) / 5
    assert e.ranks == approx([0, first, second, second + (7 - second) / 3])
    assert e.mean is None


def test_ties_and_a_failure_at_zero_leave_no_empty_interval():
    e = sr.empirical([0, 3, 3, 5])
    assert (e.times.tolist(), e.ranks.tolist()) == ([0, 3, 5], [1, 3, 4])
    assert e.pdf == approx([2 / 5 / 3, 1 / 5 / 2])


def test_a_unit_suspended_within_a_class_counts_as_half():
    e = sr.empirical(sr.Sample([1, 2, 12, 25], [4, 10, 20]), edges=[0, 10, 20])
    assert e.reliability == approx([1, 1 - 2 / 6.5, (1 - 2 / 6.5) * (1 - 1 / 3)])
    assert e.survivors.tolist() == [7, 3, 2]


def test_a_typed_decimal_on_an_edge_stays_in_its_class():
    assert sr.empirical([0.1, 0.2, 0.3], classes=3).failures.tolist() == [1, 1, 1]


@pytest.mark.parametrize("classes", [None, 6])
def test_the_trend_is_seldom_claimed_for_a_constant_rate_and_found_when_it_is_there(classes):
    rng = np.random.default_rng(1)

    def trends(shape, runs):
        samples = (rng.weibull(shape, 60) for _ in range(runs))
        return [
            sr.empirical(sr.Sample(t[t < 2], np.full(sum(t >= 2), 2)), classes=classes).trend for t in samples
        ]

    assert trends(1, 400).count("unclear") / 400 == approx(0.95, abs=0.035)
    assert trends(2.5, 20).count("increasing") >= 18
    assert trends(0.4, 20).count("decreasing") >= 16


@pytest.mark.parametrize("language", ["en", "pt"])
@pytest.mark.parametrize(
    "sample",
    [
        sr.Sample([5]),
        sr.Sample([0]),
        sr.Sample({5: 9}),
        sr.Sample(np.arange(1, 500) / 4, [30]),
        sr.Sample.grouped([0, 5, 10, 15], [0, 4, 0]),
        sr.Sample((), [7, 30], [5], [(5, 10, 3), (10, 30, 2)]),
    ],
)
def test_odd_samples_are_shown(sample, language):
    sr.set_language(language)
    e = sr.empirical(sample)
    shown = str(e)
    assert "\\" not in shown and "nan" not in shown and len(shown.splitlines()) < 100
    assert json.loads(json.dumps(e.to_dict()))["n"] == sample.n


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sr.describe(sr.Sample([1, 2], [3])), "censored"),
        (lambda: sr.empirical([-1, 2]), "negative"),
        (lambda: sr.empirical(sr.Sample(right_censored=[3])), "has failed"),
        (lambda: sr.empirical([1, 2], positions="best"), "median"),
        (lambda: sr.empirical([1, 2], classes=0), "whole number"),
        (lambda: sr.empirical([1, 2], edges=[1.5, 3]), "before the first edge"),
        (lambda: sr.empirical(sr.Sample(intervals=[(0, 4), (2, 6)])), "single class"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(sr.SymrelError, match=cause):
        call()


def test_the_last_class_is_not_called_the_peak():
    found = sr.empirical(sr.Sample.grouped([0, 10, 20, 30], [2, 6, 2]))
    assert found.to_markdown().endswith("before it, the estimate is highest between 10 and 20.")


def test_the_working_of_one_measure():
    found = sr.describe([1, 2, 4, 9])
    for name, value in {"mean": "4", "median": "3", "variance": "12.6667", "std": "3.55903"}.items():
        written = found.to_markdown(only=name, plain=True)
        assert written.rstrip("$\n ").endswith(f"= {value}") and "MTTF" not in written
