import io
import subprocess
import sys

import pytest
import sympy as sp

from symrel.algebra.nodes import symbol
from symrel.algebra.printing import Math, Shown, plain, table
from symrel.algebra.printing.encoding import printable
from symrel.algebra.printing.terminal import layout
from symrel.language import escape

t = symbol("t")


class Note(Shown):
    def to_markdown(self):
        return "### Rate\n\n$\\lambda t^{2} \\le \\sqrt{2}$ ![plot](data:image/png;base64,AAAA)"


@pytest.mark.parametrize(
    ("markdown", "expected"),
    [
        (r"so **$dt = \frac{\alpha}{\beta} u^{1/\beta-1}\,du$**", "so dt = (α/β) u^(1/β − 1) du"),
        (r"$\frac{a+b}{2c}$, $\frac12$, $-\frac{1}{x}$", "(a + b)/(2c), 1/2, −1/x"),
        (r"$P(T > t \mid T > s)$ and $\chi^2_{0.05}$", "P(T > t | T > s) and χ²_0.05"),
        (r"$\frac{dR}{dt}$ `a*b` [a page](https://example.org)", "dR/dt a*b a page"),
        ("from $5 to $6", "from $5 to $6"),
        (r"$\frac{1}{$ $\left( x$", "1/() (x"),
    ],
)
def test_plain(markdown, expected):
    assert plain(markdown) == expected


@pytest.mark.parametrize("typed", ["R$ 5 or R$ 6", "a*b*c", "![x](y)", "<b>&amp;", "a\\b|c_d_"])
def test_escaped_text_comes_back_as_typed(typed):
    assert plain(escape(typed)) == typed
    assert layout(table(["x"], [[escape(typed)]])).splitlines()[-1] == typed


def test_a_bar_never_ends_a_cell():
    row = table(["a", "b"], [["$|x|$ or a|b", Math(sp.Abs(t - 1))]]).splitlines()[-1]
    assert row.replace(r"\|", "").count("|") == 3


def test_numbers_are_set_to_the_right():
    lines = layout(table(["name", "n"], [["a", 5], ["b", 120], ["c", 0.25]])).splitlines()
    assert lines[2:] == ["a         5", "b       120", "c      0.25"]


def test_a_wide_table_wraps_to_the_width_and_loses_nothing():
    formula = sum((k + 1) * sp.exp(-k * t) for k in range(12))
    shown = layout(table(["line", "reason"], [[Math(formula), "word " * 30]]), width=70)
    assert max(map(len, shown.splitlines())) <= 70
    assert shown.count("word") == 30
    assert shown.count("e^(") == 11


def test_a_short_formula_is_not_broken_across_lines():
    assert layout("some words come first, so $a + b = c + d$", width=34).splitlines()[1] == "a + b = c + d"


def test_blocks():
    shown = layout("### A\n\none\ntwo\n\n- x\n- y\n\n```\n$a$  *b*\n```\n\n$$t^2$$", width=40)
    assert shown == "A\n═\n\none two\n\n- x\n- y\n\n    $a$  *b*\n\n    t²"


def test_shown_in_a_notebook_and_a_terminal():
    assert Note()._repr_markdown_() == Note().to_markdown()
    assert str(Note()) == repr(Note()) == "Rate\n════\n\nλt² ≤ √2"


def test_a_windows_code_page_gets_what_it_can_show(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    assert str(Note()) == "Rate\n====\n\nlambda t^2 <= sqrt(2)"
    assert printable("função λ̂ e⁻¹", "cp1252") == "função lambda_hat e^(-1)"


def test_control_characters_do_not_reach_the_terminal():
    assert "\x1b" not in layout("a \x1b[2J b &#27;")


def test_printing_loads_no_heavy_library():
    code = "import sys, symrel.steps.display, symrel.cli.app, symrel.cli.output; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "rich", "markdown_it", "matplotlib"} & set(loaded.split())
