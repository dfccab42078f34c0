import base64
import math

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import symrel as sr
from symrel.language import Message
from symrel.plots.canvas import figure_markdown
from tests.casefiles import course

SHAPE, SCALE = 1.8, 115
THEIRS = stats.weibull_min(SHAPE, scale=SCALE)


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.fixture(scope="module")
def weibull():
    return sr.Weibull(shape=SHAPE, scale=SCALE)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def shaded_area(ax):
    x, y = ax.collections[0].get_paths()[0].vertices.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def test_the_five_functions(weibull):
    panels = sr.plot.functions(weibull, ax=Figure().subplots(2, 3))
    theirs = (
        THEIRS.pdf,
        THEIRS.cdf,
        THEIRS.sf,
        lambda t: THEIRS.pdf(t) / THEIRS.sf(t),
        lambda t: -THEIRS.logsf(t),
    )
    for panel, function in zip(panels, theirs, strict=True):
        t, values = panel.lines[0].get_data()
        assert values == approx(function(t))
        assert values.max() <= panel.get_ylim()[1]


def test_without_axes_it_makes_a_pyplot_figure_and_changes_no_setting(weibull):
    matplotlib.use("Agg")
    import matplotlib.pyplot as plt

    before = dict(matplotlib.rcParams)
    figure = sr.plot.pdf(weibull).figure
    assert figure is plt.gcf() and dict(matplotlib.rcParams) == before
    plt.close(figure)


def test_portuguese_labels_last_until_the_figure_is_drawn(weibull, ax):
    sr.set_language("pt")
    sr.plot.reliability(weibull, unit="h", ax=ax)
    sr.set_language("en")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Tempo, t (h)", "Confiabilidade, R(t)")
    assert "0,2" in [label.get_text() for label in ax.get_yticklabels()]


def test_a_sweep_differs_in_colour_and_dashes_and_a_pole_does_not_flatten_it(ax):
    sr.plot.sweep(sr.Weibull(scale=1), shape=[0.5, 1, 2], ax=ax)
    assert legend(ax) == ["β = 0.5", "β = 1", "β = 2"]
    assert (
        len({line.get_color() for line in ax.lines}) == len({line.get_linestyle() for line in ax.lines}) == 3
    )
    assert 1 <= ax.get_ylim()[1] < 4


def test_later_curves_join_the_legend_and_labels_stay_text(weibull, ax):
    sr.plot.hazard(weibull, ax=ax)
    sr.plot.hazard({r"_a $\bad$": sr.Exponential(mean=100)}, ax=ax)
    ax.figure.draw_without_rendering()
    assert legend(ax) == ["Weibull (β = 1.8, α = 115)", r" _a \$\bad\$"]


def test_a_shaded_area_is_the_probability(weibull, ax):
    sr.plot.area(weibull, 50, 150, ax=ax)
    chance = THEIRS.cdf(150) - THEIRS.cdf(50)
    assert shaded_area(ax) == approx(chance, rel=1e-4)
    assert legend(ax) == [f"P(50 ≤ T ≤ 150) = {chance:.4g}"]


def test_counts_are_bars(ax):
    sr.plot.area(sr.Poisson(mean=2), end=1, ax=ax)
    assert [bar.get_height() for bar in ax.patches[:4]] == approx(stats.poisson(2).pmf(range(4)))
    assert [bool(bar.get_hatch()) for bar in ax.patches[:3]] == [True, True, False]
    assert legend(ax) == ["P(X ≤ 1) = 0.406"]


def test_mean_median_and_mode(weibull, ax):
    sr.plot.averages(weibull, ax=ax)
    mode = SCALE * (1 - 1 / SHAPE) ** (1 / SHAPE)
    assert [line.get_xdata()[0] for line in ax.lines[1:]] == approx([THEIRS.mean(), THEIRS.median(), mode])


def test_burn_in(ax):
    sr.plot.burn_in(sr.Weibull(shape=0.5, scale=5000), 100, ax=ax)
    t, after = ax.lines[1].get_data()
    assert after == approx(np.exp(math.sqrt(100 / 5000) - np.sqrt((t + 100) / 5000)))


def test_the_bathtub_has_three_phases(ax):
    sr.plot.bathtub(sr.Lifetime(hazard="exp(-t)/5 + 1/50 + (t/40)^6"), ax=ax)
    assert [text.get_text() for text in ax.texts] == ["Infant mortality", "Useful life", "Wear-out"]
    sketch = sr.plot.bathtub(ax=Figure().add_subplot())
    assert sketch.lines[0].get_ydata() == approx(sum(line.get_ydata() for line in sketch.lines[1:]))


def test_a_sample_is_drawn_as_its_kaplan_meier_curve(ax):
    sr.plot.reliability(sr.Sample([2, 6], [4, 9]), ax=ax)
    assert ax.lines[0].get_xydata() == approx(np.array([[0, 1], [2, 0.75], [6, 0.375], [9, 0.375]]))
    assert ax.lines[1].get_xydata() == approx(np.array([[4, 0.75], [9, 0.375]]))


def test_a_histogram_has_unit_area_under_its_fitted_curve(ax):
    given, right = course("machine-times-exponential-chi-square")
    sr.plot.histogram(given["data"], sr.Exponential(), ax=ax)
    assert [35 * bar.get_height() * bar.get_width() for bar in ax.patches] == approx(right["observed counts"])
    t, density = ax.lines[0].get_data()
    assert density == approx(stats.expon(scale=right["mean"]).pdf(t))


def test_the_critical_region_holds_alpha(ax):
    given, right = course("machine-times-exponential-chi-square")
    sr.plot.critical_region(sr.chi_square(given["data"], sr.Exponential(), alpha=0.1), ax=ax)
    assert shaded_area(ax) == approx(0.1 - stats.chi2(1).sf(ax.get_xlim()[1]), rel=1e-3)
    assert ax.lines[-1].get_xdata()[0] == approx(right["statistic"])


def test_the_likelihood_curve(ax):
    right = course("binomial-likelihood-defects")[1]
    sr.plot.likelihood(sr.fit(sr.Binomial(n=15), [2]), ax=ax)
    p, values = ax.lines[0].get_data()
    assert values == approx(stats.binom(15, p).pmf(2))
    assert (p[values.argmax()], values.max()) == approx(
        (right["maximiser"], right["maximum likelihood value"])
    )


def test_likelihood_contours_lie_at_the_chi_square_cut(ax):
    times = course("power-supply-weibull-chi-square")[0]["data"]
    fit = sr.fit(sr.Weibull(), times)
    sr.plot.likelihood(fit, ax=ax)
    points = ax.collections[-1].get_paths()[0].vertices[::20]
    drops = [
        fit.loglik - stats.weibull_min(shape, scale=scale).logpdf(times).sum() for shape, scale in points
    ]
    assert drops == approx([stats.chi2(2).ppf(0.99) / 2] * len(points), rel=0.01)


@pytest.mark.parametrize(
    ("name", "theirs", "reference"),
    [
        ("exponential", stats.expon(scale=30), "63.2"),
        ("weibull", THEIRS, "63.2"),
        ("normal", stats.norm(50, 9), "50"),
        ("lognormal", stats.lognorm(0.7, scale=40), "50"),
    ],
)
def test_blank_paper_makes_its_family_straight(name, theirs, reference, ax):
    sr.plot.probability_paper(name, ax=ax)
    cdf = np.array([0.02, 0.2, 0.5, 0.9, 0.99])
    x, y = ax.transData.transform(np.column_stack([theirs.ppf(cdf), cdf])).T
    assert np.corrcoef(x, y)[0, 1] == approx(1, abs=1e-12)
    assert reference in [label.get_text() for label in ax.get_yticklabels()]


def test_weibull_paper_reads_the_scale_at_the_dashed_line(ax):
    given, right = course("weibull-rank-regression")
    sr.plot.probability_paper("weibull", given["data"], ax=ax)
    assert ax.lines[1].get_ydata() == approx(right["median ranks"])
    assert ax.lines[-1].get_xdata()[0] == approx(right["scale"])
    assert round(ax.lines[-1].get_xdata()[0]) == course("weibull-paper-reading")[0]["scale_read"]


def test_a_figure_in_markdown(weibull):
    image = figure_markdown(lambda ax: sr.plot.cdf(weibull, ax=ax), Message("plots.cdf"))
    start, _, data = image.partition("base64,")
    assert start == "![Probability of failure](data:image/png;"
    assert base64.b64decode(data.rstrip(")")).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda ax: sr.plot.pdf(sr.Weibull(shape=2), ax=ax), "scale"),
        (lambda ax: sr.plot.pdf([1, 2, 3], ax=ax), "Sample"),
        (lambda ax: sr.plot.pdf(sr.Exponential(rate=1), span=(3, 1), ax=ax), "rising"),
        (lambda ax: sr.plot.hazard(sr.kaplan_meier([1, 2]), ax=ax), "steps"),
        (lambda ax: sr.plot.pmf(sr.Exponential(rate=1), ax=ax), "counts"),
        (lambda ax: sr.plot.sweep(sr.Weibull(), shape=[1, 2], scale=[1], ax=ax), "equally long"),
        (lambda ax: sr.plot.probability_paper("gumbel", ax=ax), "lognormal"),
        (lambda ax: sr.plot.probability_paper("weibull", [0, 3, 5], ax=ax), "above zero"),
    ],
)
def test_refusals(draw, cause, ax):
    with pytest.raises(sr.SymrelError, match=cause):
        draw(ax)


def test_the_critical_region_of_a_distance(ax):
    times = THEIRS.ppf(np.linspace(0.2, 0.9, 12))
    sr.plot.critical_region(sr.kolmogorov_smirnov(times, sr.Weibull(shape=SHAPE, scale=SCALE), 0.1), ax=ax)
    x, density = ax.lines[0].get_data()
    assert density == approx(stats.kstwo(12).pdf(x), abs=0.1)
    assert shaded_area(ax) == approx(0.1, rel=0.01)
    ax.clear()
    sr.plot.critical_region(sr.anderson_darling(times, sr.Weibull(), 0.1, simulations=1999), ax=ax)
    assert shaded_area(ax) == approx(0.1, abs=0.02)


def test_the_band_reaches_the_last_failure(ax):
    sr.plot.reliability(sr.Sample([10, 20, 40]), ax=ax)
    assert max(path.vertices[:, 0].max() for path in ax.collections[0].get_paths()) == 40


def test_small_ticks_are_written_alike(ax, weibull):
    written = sr.plot.pdf(weibull, ax=ax).yaxis.get_major_formatter()
    assert [written(8e-5), written(1e-4)] == ["0.00008", "0.0001"]


def test_overlapping_intervals_give_no_points_on_paper(ax):
    sample = sr.Sample(left_censored={10: 2, 20: 5}, right_censored={10: 8, 20: 5})
    with pytest.raises(sr.SymrelError, match="no points to plot"):
        sr.plot.probability_paper(sr.fit(sr.Weibull(), sample), ax=ax)
