"""The five functions of a lifetime, for models and for data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from symrel.algebra.printing import text
from symrel.data.counted import Floats
from symrel.errors import SymrelError
from symrel.inference.empirical import Empirical
from symrel.inference.fitting.fit import as_model
from symrel.inference.risk_sets import NelsonAalen, StepEstimate
from symrel.language import number
from symrel.plots.canvas import (
    DATA_STROKE,
    Axes,
    Style,
    axes,
    finish,
    literal,
    new_figure,
    stroke,
    thinned,
    time_label,
    words,
)
from symrel.plots.subjects import Span, Subject, span_of, subjects, times_over, variable_of

FUNCTIONS = {"pdf": "f", "cdf": "F", "reliability": "R", "hazard": "h", "cumulative_hazard": "H"}
PANELS_SIZE = (10.0, 5.6)


def pdf(*things: Any, span: Any = None, unit: str | None = None, ax: "Axes | None" = None) -> Axes:
    """The density f of each thing. The arguments are as for `reliability`."""
    return draw("pdf", subjects(things, "pdf"), span, unit, ax)


def cdf(*things: Any, span: Any = None, unit: str | None = None, ax: "Axes | None" = None) -> Axes:
    """The distribution function F of each thing. The arguments are as for `reliability`."""
    return draw("cdf", subjects(things, "cdf"), span, unit, ax)


def reliability(*things: Any, span: Any = None, unit: str | None = None, ax: "Axes | None" = None) -> Axes:
    """The reliability R of each thing: a model, a fit, a sample, an estimate, or a dict of these by label.

    `span` is the range of times, or its end. `unit` names the unit of time.
    """
    return draw("reliability", subjects(things, "reliability"), span, unit, ax)


def hazard(*things: Any, span: Any = None, unit: str | None = None, ax: "Axes | None" = None) -> Axes:
    """The failure rate h of each thing. The arguments are as for `reliability`."""
    return draw("hazard", subjects(things, "hazard"), span, unit, ax)


def cumulative_hazard(
    *things: Any, span: Any = None, unit: str | None = None, ax: "Axes | None" = None
) -> Axes:
    """The cumulative hazard H of each thing. The arguments are as for `reliability`."""
    return draw("cumulative_hazard", subjects(things, "cumulative_hazard"), span, unit, ax)


def functions(*things: Any, span: Any = None, unit: str | None = None, ax: Any = None) -> np.ndarray:
    """f, F, R, h and H, in a panel each. `ax` is an array of five axes; a sixth takes the legend."""
    found = {function: subjects(things, function) for function in FUNCTIONS}
    span = span_of(found["reliability"], span)
    panels = np.ravel(new_figure(PANELS_SIZE).subplots(2, 3) if ax is None else ax)
    if len(panels) < len(FUNCTIONS):
        raise SymrelError("plots.five_axes")
    for panel, function in zip(panels, FUNCTIONS, strict=False):
        draw(function, found[function], span, unit, panel)
    if len(panels) > len(FUNCTIONS):
        for legend in filter(None, (panel.get_legend() for panel in panels)):
            legend.remove()
        curves = [line for line in panels[2].lines if line.get_gid()]
        panels[5].axis("off")
        # A sample is estimated in one way for R and in another for f, so neither name suits it here.
        labels = [
            a.label if a.label == b.label else a.label.replace(words("kaplan_meier"), words("sample"))
            for a, b in zip(found["reliability"], found["pdf"], strict=True)
        ]
        panels[5].legend(curves, labels, loc="center", frameon=False)
    return panels[: len(FUNCTIONS)]


def sweep(
    model: Any,
    values: Mapping[str, Any] | None = None,
    /,
    *,
    function: str = "pdf",
    span: Any = None,
    unit: str | None = None,
    ax: Any = None,
    **parameters: Any,
) -> Any:
    """A curve for each value of a parameter, as in `sweep(Weibull(scale=1), shape=[0.5, 1, 2])`.

    Several lists are taken in step. `function` is one of the five, or "all".
    """
    model, given = as_model(model), {**(values or {}), **parameters}
    if function not in (*FUNCTIONS, "all"):
        raise SymrelError("plots.unknown_function", name=str(function), known=[*FUNCTIONS, "all"])
    lists = {name: list(v) for name, v in given.items() if np.iterable(v) and not isinstance(v, str)}
    if len({len(listed) for listed in lists.values()}) != 1:
        raise SymrelError("plots.bad_sweep")
    members = {}
    for row in zip(*lists.values(), strict=True):
        chosen = dict(zip(lists, row, strict=True))
        member = model.subs(given | chosen)
        members["; ".join(_assignment(model, name, value) for name, value in chosen.items())] = member
    if function == "all":
        return functions(members, span=span, unit=unit, ax=ax)
    return draw(function, subjects([members], function), span, unit, ax)


def _assignment(model: Any, name: str, value: Any) -> str:
    letter = text(model.parameters[name]) if name in model.parameters else name
    return f"{letter} = {number(value, 4) if isinstance(value, float) else value}"


def draw(function: str, found: list[Subject], span: Any, unit: str | None, ax: "Axes | None") -> Axes:
    span = span_of(found, span)
    ax = axes(ax)
    earlier = [ax.get_ylim()[1]] if ax.lines or ax.patches else []
    tops = []
    for subject in found:
        shown = len(found) > 1 or subject.named or earlier
        # A lone sample among models is black, so that each model keeps its colour from figure to figure.
        lone = not subject.is_model and sum(each.is_model for each in found) == len(found) - 1 > 0
        style = (DATA_STROKE if lone else stroke(ax)) | {
            "label": subject.label if shown else f"_{subject.label}"
        }
        if subject.is_model:
            top = draw_model(ax, subject.thing, function, span, style)
            tops.append(top if len(found) == 1 else _height_in_company(subject.thing, function, top))
        elif isinstance(subject.thing, Empirical):
            tops.append(_draw_empirical(ax, subject.thing, function, style))
        else:
            tops.append(_draw_steps(ax, subject.thing, function, style))
    if earlier:
        _reveal_labels(ax)
    counts = all(subject.is_model and subject.thing.discrete for subject in found)
    ax.set_xlim(*((span[0] - 0.5, span[1] + 0.5) if counts else span))
    ax.set_ylim(0, 1.03 if function in ("cdf", "reliability") else max([1.08 * max(tops), *earlier]) or 1)
    variable = variable_of(found)
    if counts:
        ax.locator_params(axis="x", integer=True)
        return finish(ax, f"{words('count')}, {variable}", words(f"count_{function}", x=variable))
    return finish(ax, time_label(unit, variable), function_label(function, variable))


def function_label(function: str, variable: str = "t") -> str:
    return f"{words(function)}, {FUNCTIONS[function]}({variable})"


def _reveal_labels(ax: Axes) -> None:
    """A curve that was alone had no need of a legend; with company, it has."""
    for line in ax.lines:
        if line.get_gid():
            line.set_label(literal(str(line.get_label()).removeprefix("_").replace(r"\$", "$")))


def draw_model(ax: Axes, model: Any, function: str, span: Span, style: Style) -> float:
    """Draw the curve, and return the height that shows it well."""
    times = times_over(model, span)
    values = getattr(model, "pmf" if model.discrete and function == "pdf" else function)(times)
    values = np.where(np.isfinite(values), values, np.nan)
    if not model.discrete:
        ax.plot(times, values, **style)
        return _height(times, values, model)
    if function in ("pdf", "hazard"):
        ax.plot(times, values, marker="o", markersize=4, **style)[0].set(linestyle=":", linewidth=1)
    else:
        ax.plot(times, values, drawstyle="steps-post", **style)
    return float(np.nanmax(values, initial=0))


def _height(times: Floats, values: Floats, model: Any) -> float:
    """The greatest value, but for the part of a curve that shoots up at an end of the support."""
    lower, upper = map(float, model.support)
    margin = 0.04 * (times[-1] - times[0])
    inner = float(np.nanmax(values[(times > lower + margin) & (times < upper - margin)], initial=0))
    whole = float(np.nanmax(values, initial=0))
    near = values[(times > lower) & (times < upper)]
    steep = len(near) > 12 and (near[0] > 1.1 * near[10] or near[-1] > 2 * near[-4])
    return min(whole, 1.25 * inner) if steep and inner else whole


def _height_in_company(model: Any, function: str, top: float) -> float:
    """A rate that soars after nearly every unit has failed must not flatten the other curves."""
    if function not in ("hazard", "cumulative_hazard"):
        return top
    late = getattr(model, function)(model.quantile(np.array([0.05, 0.5, 0.95])))
    return min(top, 1.1 * float(np.nanmax(late)))


def _draw_empirical(ax: Axes, estimate: Empirical, function: str, style: Style) -> float:
    if function in ("pdf", "hazard"):
        rates = getattr(estimate, function)
        values = np.append(rates, rates[-1:] if len(rates) else np.nan)
        ax.plot(estimate.times, values, drawstyle="steps-post", **style)
    else:
        shown = thinned(len(estimate.times))
        values = _from_reliability(estimate.reliability[shown], function)
        marker = "o" if len(shown) < 100 else ""
        ax.plot(estimate.times[shown], values, marker=marker, markersize=4.5, **style)[0].set(linewidth=1.2)
    return float(np.nanmax(values, initial=0))


def _draw_steps(ax: Axes, estimate: StepEstimate, function: str, style: Style) -> float:
    shown = thinned(len(estimate.times))
    times = np.concatenate([[0], estimate.times[shown], [estimate.last_seen]])

    def steps(column: Floats) -> Floats:
        return _from_reliability(np.concatenate([[1], column[shown], column[-1:]]), function)

    bounds = (estimate.lower, estimate.upper)
    low, high = (steps(np.exp(-b) if isinstance(estimate, NelsonAalen) else b) for b in bounds)
    values = steps(estimate.reliability)
    ax.plot(times, values, drawstyle="steps-post", **style)
    band = words("band", level=100 * estimate.confidence)
    label = None if band in ax.get_legend_handles_labels()[1] else band
    # Each step is given both its ends, or one with no bounds would take the band of the step before with it.
    ends, low, high = np.repeat(times, 2)[1:-1], np.repeat(low[:-1], 2), np.repeat(high[:-1], 2)
    ax.fill_between(ends, low, high, color=style["color"], alpha=0.14, linewidth=0, label=label)
    if len(marks := estimate.suspensions):
        marks = marks[thinned(len(marks))]
        heights = _from_reliability(estimate.reliability_at(marks), function)
        label = None if words("suspensions") in ax.get_legend_handles_labels()[1] else words("suspensions")
        ax.plot(marks, heights, "|", color=style["color"], markersize=9, label=label)
    return float(np.nanmax(values, initial=0)) * 1.2


def _from_reliability(values: Floats, function: str) -> Floats:
    if function == "cumulative_hazard":
        return -np.log(np.where(values > 0, values, np.nan))
    return values if function == "reliability" else 1 - values
