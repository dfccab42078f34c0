import numpy as np
import pytest
from matplotlib.figure import Figure

import symrel as sr
from symrel.plots import sliders


def shown_by(explorer, monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda bundle, raw: shown.append(bundle))
    explorer._ipython_display_()
    return shown[0]


def test_a_slider_starts_in_the_middle_and_redraws():
    calls = []
    explorer = sr.plot.explore(
        lambda ax, a, b: calls.append((a, b)) or ax.plot([a, b]), a=[1, 2, 3], b=range(5)
    )
    a, _, image, _ = explorer._widget().children
    before = image.value
    a.value = 3
    assert calls == [(2, 2), (3, 2)]
    assert image.value != before


def test_a_model_is_drawn_over_its_first_curve_on_a_fixed_span():
    explorer = sr.plot.explore(sr.Exponential(), rate=[1, 2, 4], function="reliability", span=3)
    ax = Figure().subplots()
    explorer._draw([ax], [4])
    assert ax.get_xlim() == (0, 3)
    for line, rate in zip(ax.lines, (4, 2), strict=True):
        t, reliability = line.get_data()
        assert reliability[t > 0] == pytest.approx(np.exp(-rate * t[t > 0]))


def test_a_value_that_is_refused_shows_the_reason_and_not_the_old_figure():
    shape, image, refusal = sr.plot.explore(sr.Weibull(scale=1), shape=[-1, 1, 2])._widget().children
    shape.value = -1
    assert (bool(refusal.value), image.layout.visibility) == (True, "hidden")
    shape.value = 2
    assert (refusal.value, image.layout.visibility) == ("", "visible")


def test_with_widgets_there_is_a_picture_to_fall_back_on(monkeypatch):
    bundle = shown_by(sr.plot.explore(sr.Exponential(), rate=[1, 2]), monkeypatch)
    assert {"application/vnd.jupyter.widget-view+json", "image/png"} <= set(bundle)


def test_without_widgets_it_draws_the_first_middle_and_last_values(monkeypatch):
    calls = []
    monkeypatch.setattr(sliders, "find_spec", lambda name: None)
    bundle = shown_by(sr.plot.explore(lambda ax, n: calls.append(n), n=range(1, 10)), monkeypatch)
    assert calls == [1, 5, 9]
    assert "data:image/png" in bundle["text/markdown"]


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"rate": 2},
        {"rate": [1]},
        {"rate": "12"},
        {"rate": range(10**12)},
        {"rate": [1, 2], "function": "x"},
        {"x": [1, 2]},
    ],
)
def test_bad_sliders_are_refused(arguments):
    with pytest.raises(sr.SymrelError):
        sr.plot.explore(sr.Exponential(), **arguments)
