"""Figures that point out one feature of a model: an area, its centre, the bathtub, a burn-in, its masses."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from symrel.algebra.printing import text
from symrel.algebra.reading import parse
from symrel.errors import ModelError, SymrelError
from symrel.language import number
from symrel.plots.canvas import (
    BLUE,
    COLOURS,
    DASHES,
    GREY,
    INK,
    RED,
    Axes,
    Style,
    axes,
    finish,
    literal,
    words,
)
from symrel.plots.curves import draw, pdf
from symrel.plots.subjects import checked_span, model_span, numeric_model, subjects, times_over

_SKETCHED_FLOOR = (25.0, 72.0)


def area(
    model: Any,
    start: Any = None,
    end: Any = None,
    *,
    span: Any = None,
    unit: str | None = None,
    ax: "Axes | None" = None,
) -> Axes:
    """The probability from `start` to `end`, shaded under the density. An end left out is open."""
    model = numeric_model(model)
    low, high = -math.inf if start is None else _time(start), math.inf if end is None else _time(end)
    if low > high:
        raise SymrelError("plots.reversed", start=low, end=high)
    label = _event(model, low, high)
    span = _reaching(model, low, high) if span is None else checked_span(span)
    if model.discrete:
        ax = pmf(model, span=span, ax=ax)
        inside = [bar for bar in ax.containers[-1] if low <= round(bar.get_center()[0]) <= high]
        for bar in inside:
            bar.set(facecolor=RED, edgecolor="white", hatch="//")
        ax.legend(inside[:1], [label] * len(inside[:1]), fontsize="small", edgecolor="none")
        return ax
    ax = pdf(model, span=span, unit=unit, ax=ax)
    ends = np.clip([low, high], *span)
    times = times_over(model, (ends[0], ends[1]))
    heights = np.minimum(model.pdf(times), 2 * ax.get_ylim()[1])
    ax.fill_between(times, heights, color=BLUE, alpha=0.3, linewidth=0, label=label)
    return finish(ax, ax.get_xlabel(), ax.get_ylabel())


def _time(value: Any) -> float:
    if isinstance(value, float) and not math.isnan(value):
        return value
    return float(parse(value, []))


def _event(model: Any, low: float, high: float) -> str:
    lower, upper = map(float, model.support)
    chance = float(model.probability(max(low, min(lower, high)), min(high, max(upper, low))))
    name = literal(text(model.variable).upper())
    if math.isinf(low) == math.isinf(high):
        event = f"{name} = {number(low)}" if low == high else f"{number(low)} ≤ {name} ≤ {number(high)}"
    else:
        event = f"{name} ≤ {number(high)}" if math.isinf(low) else f"{name} ≥ {number(low)}"
    return f"P({event}) = {number(chance, 4)}"


def _reaching(model: Any, *times: float) -> tuple[float, float]:
    """The model's usual span, widened to show these times."""
    start, end = model_span(model)
    finite = [time for time in times if math.isfinite(time)]
    return min([start, *finite]), max([end, *(time + (time - start) / 20 for time in finite)])


def averages(model: Any, *, span: Any = None, unit: str | None = None, ax: "Axes | None" = None) -> Axes:
    """The density, with the mean, the median and the mode marked, where they exist."""
    model = numeric_model(model)
    marks = {}
    for name in ("mean", "median", "mode"):
        with suppress(ModelError):
            marks[name] = float(getattr(model, name)())
    span = _reaching(model, *marks.values()) if span is None else span
    ax = pmf(model, span=span, ax=ax) if model.discrete else pdf(model, span=span, unit=unit, ax=ax)
    for i, (name, value) in enumerate(marks.items(), 1):
        label = f"{words(name)} = {number(value, 4)}"
        style: Style = {"color": COLOURS[i], "linestyle": DASHES[i], "label": label}
        if math.isfinite(value):
            ax.axvline(value, linewidth=2, zorder=3, clip_on=value != ax.get_xlim()[0], **style)
        else:
            ax.plot([], [], **style)
    return finish(ax, ax.get_xlabel(), ax.get_ylabel())


def pmf(*models: Any, span: Any = None, ax: "Axes | None" = None) -> Axes:
    """The probability of each count, as bars. `models` may be a dict by label."""
    found = subjects(models, "pdf")
    if not all(subject.is_model and subject.thing.discrete for subject in found):
        raise SymrelError("plots.needs_counts")
    spans = [model_span(subject.thing) for subject in found]
    span = (min(a for a, _ in spans), max(b for _, b in spans)) if span is None else checked_span(span)
    ax, width = axes(ax), 0.8 / len(found)
    for i, (model, label, named) in enumerate(found):
        counts = times_over(model, span)
        style: Style = {"color": COLOURS[i % len(COLOURS)], "hatch": ("", "//", "..", "xx")[i % 4]}
        offset, shown = width * (i - (len(found) - 1) / 2), label if named or len(found) > 1 else None
        step = np.diff(counts).mean() if len(counts) > 1 else 1
        ax.bar(
            counts + offset, model.pmf(counts), width * step, label=shown, edgecolor="white", lw=0, **style
        )
    ax.locator_params(axis="x", integer=True)
    variable = literal(text(found[0].thing.variable))
    return finish(ax, f"{words('count')}, {variable}", words("count_pdf", x=variable))


def burn_in(
    model: Any,
    age: Any,
    *,
    function: str = "reliability",
    span: Any = None,
    unit: str | None = None,
    ax: "Axes | None" = None,
) -> Axes:
    """A new unit beside one that has survived to `age`, each on a clock that starts with its mission."""
    if function not in ("reliability", "hazard"):
        raise SymrelError("plots.unknown_function", name=str(function), known=["reliability", "hazard"])
    model = numeric_model(model)
    burnt_in = words("burnt_in", age=_time(age)) + (f" {unit}" if unit else "")
    pair = {words("new"): model, burnt_in: model.after(age)}
    # A burn-in matters to the early failures, which the whole life would crowd against the axis.
    span = (0, max(float(model.quantile(0.3)), 2 * _time(age))) if span is None else span
    ax = draw(function, subjects([pair], function), span, unit, ax)
    if function == "reliability":
        least = min(float(each.reliability(ax.get_xlim()[1])) for each in pair.values())
        ax.set_ylim(max(0, least - (1 - least) / 10), 1 + max(1 - least, 0.01) / 30)
    return ax


def bathtub(
    model: Any = None,
    *,
    phases: Any = None,
    span: Any = None,
    unit: str | None = None,
    ax: "Axes | None" = None,
) -> Axes:
    """A failure rate with its three phases. With no model, a sketch of the three rates that make it up.

    `phases` are the times at which the useful life begins and ends: by default, where the rate is within a
    quarter of its least value.
    """
    if model is None:
        ax, floor = _sketch(axes(ax)), _SKETCHED_FLOOR
    else:
        model = numeric_model(model)
        span = (model_span(model)[0], float(model.quantile(0.95))) if span is None else span
        ax = draw("hazard", subjects([model], "hazard"), span, unit, ax)
        floor = _floor(model, ax.get_xlim()) if phases is None else checked_span(phases)
    start, end = ax.get_xlim()
    ax.set_ylim(0, 1.15 * ax.get_ylim()[1])
    edges = np.clip([start, *floor, end], start, end)
    ax.axvspan(edges[1], edges[2], color=GREY, alpha=0.13, linewidth=0)
    for name, left, right in zip(("infancy", "useful_life", "old_age"), edges, edges[1:], strict=False):
        if right - left > (end - start) / 50:
            turned = 90 if right - left < (end - start) / 6 else 0
            place: Style = {
                "ha": "center",
                "va": "top",
                "transform": ax.get_xaxis_transform(),
                "rotation": turned,
            }
            ax.text((left + right) / 2, 0.98, words(name), fontsize="small", color=INK, **place)
    return ax


def _floor(model: Any, span: tuple[float, float]) -> tuple[float, float]:
    times = times_over(model, span)
    times = times[(times > float(model.support[0])) & (times < float(model.support[1]))]
    rates = model.hazard(times)
    low = times[rates <= 1.25 * np.nanmin(rates)]
    return float(low[0]), float(low[-1])


def _sketch(ax: Axes) -> Axes:
    times = np.linspace(0, 100, 300)
    rates = {"early": 0.4 * np.exp(-times / 8), "random": 0.1 + 0 * times, "wear_out": (times / 108) ** 9}
    ax.plot(times, sum(rates.values()), color=INK, linewidth=2.5, label=words("all_causes"))
    for i, (name, rate) in enumerate(rates.items()):
        ax.plot(times, rate, color=COLOURS[i], linestyle=DASHES[i + 1], label=words(f"cause_{name}"))
    ax.set(xlim=(0, 100), ylim=(0, 0.6), xticks=[], yticks=[])
    return finish(ax, f"{words('time')}, t", f"{words('hazard')}, h(t)", legend="center")
