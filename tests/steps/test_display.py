import json

import pytest
import sympy as sp

import symrel as sr
from symrel.algebra.nodes import symbol
from symrel.language import Message, using
from symrel.steps.derivation import Derivation, Step

t = symbol("t")
WHY = Message("display.reason")


def derivation(status="proved", **last):
    first = Step(sp.exp(-t), "definition", "given", WHY, "given", label=sp.Function("R")(t), where=t < 2)
    second = Step(last.pop("line", sp.exp(-1)), "equality", "numbers", WHY, status, **last)
    return Derivation(Message("display.line"), (first, second), second.line, conditions=(t > 1,))


def test_a_chain_opens_with_its_label_and_goes_on_with_equals():
    markdown = derivation().to_markdown()
    assert r"| $\displaystyle R(t) = e^{-t} \quad \text{for}\ t < 2$ | Reason | given |" in markdown
    assert r"| $\displaystyle = e^{-1}$ | Reason | proved |" in markdown
    assert markdown.endswith("This holds for $t > 1$.")


def test_a_relation_stands_alone_and_a_heading_opens_a_table():
    markdown = derivation(line=sp.Eq(t, 3), heading=Message("display.status")).to_markdown()
    assert "#### Status\n\n| Line |" in markdown
    assert r"$\displaystyle t = 3$" in markdown


@pytest.mark.parametrize(
    ("line", "decimal", "shown"),
    [
        (sp.exp(-1), sp.exp(-1).evalf(), "= e⁻¹ ≈ 0.367879 "),
        (sp.Rational(1, 4), sp.Rational(1, 4), "= 1/4 = 0.25 "),
        (sp.Rational(1, 3), sp.Rational(1, 3), "= 1/3 ≈ 0.333333 "),
        (sp.Integer(7), sp.Integer(7), "\n= 7   "),
    ],
)
def test_only_an_exact_decimal_follows_an_equals_sign(line, decimal, shown):
    assert shown in str(derivation(line=line, decimal=decimal))


@pytest.mark.parametrize(
    ("status", "mark", "note"),
    [("failed", "✗ failed", "line 2 fails"), ("unchecked", "? not checked", "line 2 could not be checked")],
)
def test_an_unsound_line_is_marked(status, mark, note):
    shown = str(derivation(status))
    assert mark in shown
    assert f"Not verified: {note}" in shown
    assert "Not verified" not in str(derivation())


def test_a_rounded_root_is_not_called_equal():
    assert "t ≈ 267.406" in str(derivation(line=sp.Eq(t, 267.40603)))


def test_portuguese():
    with using("pt"):
        shown = str(derivation(decimal=sp.exp(-1).evalf()))
    assert "0,367879" in shown
    assert "provado" in shown


def test_json():
    data = json.loads(json.dumps(derivation("failed").to_dict()))
    assert (data["result"], data["verified"], data["conditions"]) == ("e⁻¹", False, ["t > 1"])
    assert data["steps"][1] == {
        "math": "e⁻¹",
        "latex": "= e^{-1}",
        "kind": "equality",
        "rule": "numbers",
        "reason": "Reason",
        "status": "failed",
    }


def test_a_notebook_gets_short_lines_in_braces_so_that_they_stay_whole():
    assert r"| ${\displaystyle = \frac{1}{\lambda}}$ |" in sr.Exponential().derive.mttf()._repr_markdown_()
