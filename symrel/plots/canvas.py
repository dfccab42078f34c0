"""What every figure shares: its axes, colours, numbers and legend. No global setting is changed."""

import base64
import io
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from symrel.errors import SymrelError
from symrel.language import Message, decimal_mark, get_language, number, using

if TYPE_CHECKING:
    import matplotlib.axes

Axes: TypeAlias = "matplotlib.axes.Axes"
Style: TypeAlias = dict[str, Any]

SIZE = (6.4, 4.0)
# Okabe and Ito's palette, which colour-blind readers can tell apart. Dashes differ too, for print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
BLUE, RED, GREEN = COLOURS[:3]
INK, GREY = "#222222", "#8A8A8A"
DATA_STROKE: Style = {"color": INK, "linestyle": "-", "linewidth": 1.4, "gid": "data"}
_MOST_POINTS = 2000


def new_figure(size: tuple[float, float] = SIZE) -> Any:
    """A pyplot figure, so that a notebook or `plt.show()` shows it."""
    import matplotlib.pyplot as plt

    return plt.figure(figsize=size, layout="constrained")


def axes(ax: "Axes | None", size: tuple[float, float] = SIZE) -> Axes:
    if ax is not None and not hasattr(ax, "set_xlabel"):
        raise SymrelError("plots.not_axes", kind=type(ax).__name__)
    return new_figure(size).add_subplot() if ax is None else ax


def figure_markdown(
    draw: Callable[[Any], object],
    caption: Message,
    *,
    grid: tuple[int, int] = (1, 1),
    size: tuple[float, float] = SIZE,
) -> str:
    """A Markdown image of what `draw(ax)` draws; with a `grid`, `ax` is an array. It does not use pyplot."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    draw(figure.subplots(*grid))
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=130, metadata={"Software": None})
    return f"![{caption.to_markdown()}](data:image/png;base64,{base64.b64encode(png.getvalue()).decode()})"


def stroke(ax: Axes) -> Style:
    """The colour and dashes of the next curve, counting those of earlier calls on the same axes."""
    drawn = sum(line.get_gid() == "curve" for line in ax.lines)
    colour, dashes = COLOURS[drawn % len(COLOURS)], DASHES[drawn % len(DASHES)]
    return {"color": colour, "linestyle": dashes, "linewidth": 2, "gid": "curve"}


def words(key: str, /, **arguments: Any) -> str:
    return str(Message(f"plots.{key}", **arguments))


def literal(text: object) -> str:
    """Users' text, which matplotlib would take for maths after a $ and hide after a leading _."""
    written = str(text).replace("$", r"\$")
    return f" {written}" if written.startswith("_") else written


def time_label(unit: str | None, variable: str = "t") -> str:
    return f"{words('time')}, {variable}" + (f" ({literal(unit)})" if unit else "")


def number_format(scale: float = 1.0) -> Any:
    """Tick labels in today's language, however much later the figure is drawn."""
    from matplotlib.ticker import FuncFormatter

    language = get_language()

    def written(value: float, _: Any) -> str:
        tick = float(f"{value * scale:.10g}")
        with using(language):
            if 1e-7 <= abs(tick) < 1e-4:  # or 8e−5 would stand beside 0.0001
                return np.format_float_positional(tick).replace(".", decimal_mark()).replace("-", "−")
            return number(tick, 8)

    return FuncFormatter(written)


def finish(ax: Axes, xlabel: str, ylabel: str, *, legend: Any = "best") -> Axes:
    ax.set_xlabel(xlabel)
    ax.set_ylabel(ylabel)
    ax.xaxis.set_major_formatter(number_format())
    ax.yaxis.set_major_formatter(number_format())
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(True, color="#E4E4E4", linewidth=0.7)
    ax.set_axisbelow(True)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc=legend, fontsize="small", edgecolor="none", framealpha=0.85)
    return ax


def thinned(count: int) -> np.ndarray:
    """The indices of as many points as a figure can show, closer together in the tails."""
    if count <= _MOST_POINTS:
        return np.arange(count)
    tail = np.geomspace(1, count / 2, _MOST_POINTS // 4).astype(int) - 1
    return np.unique([*tail, *np.linspace(0, count - 1, _MOST_POINTS // 2).astype(int), *(count - 1 - tail)])
