import json

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import symrel as sr
from tests.casefiles import course


def by_name(study):
    return {str(candidate.name).lower(): candidate for candidate in study.candidates}


def test_the_field_times_are_exponential():
    given, right = course("machine-times-exponential-chi-square")
    study = sr.analyze(given["data"], alpha=given["alpha"])
    assert study.best.estimates == approx({"rate": 1 / right["mean"]})
    assert study.candidates[0].tests["chi_square"].p_value == approx(right["p-value"])
    assert by_name(study)["normal"].rejected
    assert study.to_dict()["lives"]["mean"]["estimate"] == approx(right["mean"])
    assert "not that it is true" in study.conclusion


def test_candidates_are_ranked_by_aic():
    given, right = course("power-supply-lognormal-chi-square")
    study = sr.analyze(given["data"], models=["lognormal", sr.Weibull()])
    logliks = [candidate.fit.loglik for candidate in study.candidates]
    assert logliks == approx(right["log-likelihood: Weibull, lognormal (extra)"])
    assert study.best is study.candidates[0].fit


def test_the_simpler_model_wins_a_near_tie():
    times = stats.weibull_min(1.27).ppf((np.arange(40) + 0.5) / 40)
    study = sr.analyze(times, models=["weibull", "exponential"])
    assert list(by_name(study)) == ["weibull", "exponential"]
    assert list(study.best.estimates) == ["rate"]
    assert "fewer parameters" in study.conclusion


def test_no_model_is_chosen_for_mixed_failure_modes():
    rng = np.random.default_rng(0)
    study = sr.analyze(np.r_[rng.normal(10, 1, 40), rng.normal(100, 5, 40)], models=["weibull", "normal"])
    assert study.best is None
    assert "Every candidate is rejected" in str(study)


def test_a_model_that_cannot_be_fitted_is_left_out_with_its_reason():
    study = sr.analyze([0, 14, 33, 52, 80, 121], models=["weibull", "exponential"])
    assert list(by_name(study)) == ["exponential"]
    assert "Weibull was left out" in study.to_dict()["left_out"][0]


@pytest.mark.parametrize(
    ("sample", "words"),
    [
        (sr.Sample([2, 3, 5, 8], {9: 400}), "extrapolações"),
        (sr.Sample.grouped(range(0, 40, 5), [3, 7, 8, 9, 13, 18, 12]), "qui-quadrado"),
        (sr.Sample((), {10: 20, 30: 5}, {10: 2, 20: 9, 30: 20}), "Nenhum teste de aderência"),
        (sr.Sample([7]), "poucas falhas"),
    ],
)
def test_censored_grouped_and_tiny_samples(sample, words):
    sr.set_language("pt")
    study = sr.analyze(sample, models=["exponential", "weibull"], working=True)
    assert words in " ".join(str(study).split())
    assert json.loads(json.dumps(study.to_dict()))["sample"]["n"] == sample.n


@pytest.mark.parametrize(
    ("sample", "options", "cause"),
    [
        (sr.Sample(right_censored=[5]), {}, "has failed"),
        ([1, 2], {"models": ["gumbel"]}, "weibull"),
        ([1, 2], {"models": [sr.Weibull(shape=1, scale=2)]}, "parameter to estimate"),
        ([0, 2], {"models": "lognormal"}, "No candidate"),
    ],
)
def test_refusals(sample, options, cause):
    with pytest.raises(sr.SymrelError, match=cause):
        sr.analyze(sample, **options)


def test_a_rejection_that_rounding_explains_comes_with_a_warning():
    times = stats.expon(scale=4).ppf((np.arange(150) + 0.5) / 150)
    rounded = sr.analyze(np.ceil(times), models="exponential").conclusion
    assert "tied" in rounded and "very many" not in rounded
    assert "tied" not in sr.analyze(times + 5, models="exponential").conclusion
