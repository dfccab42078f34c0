"""Seeded properties of reading and comparing together."""

import random

import pytest
import sympy as sp

import symrel as sr
from symrel.algebra.evaluate import evaluate
from symrel.algebra.nodes import Phi, symbol
from symrel.algebra.printing import latex, text
from symrel.language import using
from tests.casefiles import load

NAMES = ["t", "lambda", "beta", "a", "t0", "lambda1", "T"]
SYMBOLS = [symbol(name) for name in NAMES]
NUMBERS = [sp.Rational(each) for each in ("2", "3", "1/2", "3/4", "1/500", "17/10", "1000")] + [sp.pi]
JOINS = [
    lambda a, b: a + b,
    lambda a, b: a * b,
    lambda a, b: a * b,
    lambda a, b: a / b,
    lambda a, b: a ** (b / (1 + b)) if a.free_symbols else a + b,
    lambda a, b: a * sp.exp(-b),
    lambda a, b: a * sp.log(1 + b),
    lambda a, b: a / sp.sqrt(b),
    lambda a, b: a * sp.gamma(1 + 1 / (1 + b)),
    lambda a, b: Phi(1 / (1 + a) - 1 / (2 + b)),
]


def formula(rng, depth):
    """A random formula that is positive everywhere."""
    if depth == 0:
        return rng.choice(SYMBOLS * 2 + NUMBERS)
    return rng.choice(JOINS)(formula(rng, depth - 1), formula(rng, rng.randrange(depth)))


def formulas(seed, count, depth=3):
    rng = random.Random(seed)
    return [formula(rng, depth) for _ in range(count)]


def value(expr):
    point = {each: sp.Rational(7 + i, 9) for i, each in enumerate(SYMBOLS)}
    return evaluate(expr, point)


@pytest.mark.parametrize("language", ["en", "pt"])
@pytest.mark.parametrize("write", [latex, text])
def test_what_is_printed_reads_back(write, language):
    for i, expr in enumerate(formulas(f"{write.__name__} {language}", 60)):
        with using(language):
            written = write(expr, decimals=i % 2 == 0)
        for names in (NAMES, None):
            assert abs(value(sr.parse(written, names)) / value(expr) - 1) < 1e-14, written


t, lam = SYMBOLS[:2]
k = sp.Symbol("k", integer=True, nonnegative=True)
NOTATION = [
    sp.Piecewise((t / 500, t < 1), (lam, t <= 2), (sp.Rational(3, 2), True)),
    sp.Max(t, sp.Rational(3, 2)) + sp.Min(1, 5 * t) + abs(t - 1) + sp.floor(t),
    sp.uppergamma(lam, 3 * t / 2) + sp.lowergamma(lam, t) + sp.beta(lam, t) + sp.binomial(t, lam),
    sp.polygamma(0, t) + sp.polygamma(1, t) + sp.polygamma(3, t) + sp.log(sp.gamma(t)),
    sp.expint(1, t) + sp.expint(3, t) + sp.expint(lam, t) + sp.Ei(-t) + sp.LambertW(t) + sp.LambertW(-t, -1),
    sp.erfinv(t) + sp.erfc(t) + sp.atan(t) + sp.asinh(t) + sp.zeta(t) + sp.EulerGamma + sp.harmonic(t),
    lam * sp.Integral(t * sp.exp(-lam * t), (t, 0, sp.oo)) + sp.Integral(1 - t, (t, lam, 2)),
    sp.exp(-lam) * sp.Sum(lam**k / sp.factorial(k), (k, 0, sp.oo)),
    sp.Derivative(t**2 * lam, t, 2) - sp.Derivative(sp.exp(-lam * t), lam),
    sp.Limit(sp.exp(-t) * t, t, sp.oo) + sp.Limit(t * sp.log(t), t, 0),
    symbol("lambda_hat")
    * symbol("t_bar")
    * symbol("MTTF")
    * symbol("lam2")
    * symbol("Delta_t")
    * symbol("t_med"),
]


@pytest.mark.parametrize("expr", NOTATION, ids=range(len(NOTATION)))
def test_special_functions_pieces_and_calculus_read_back(expr):
    for language in ("en", "pt"):
        with using(language):
            for written in (latex(expr, decimals=True), text(expr, decimals=True)):
                assert sr.parse(written, expr.free_symbols) == expr, written


REWRITES = [sp.expand, sp.together, sp.factor_terms, lambda expr: expr.rewrite(sp.erfc), sp.powsimp]


def test_a_rewritten_formula_is_equal():
    rng = random.Random(1)
    for expr in formulas(2, 40):
        rewritten = rng.choice(REWRITES)(expr * (1 + t) / (1 + lam)) * (1 + lam) / (1 + t)
        assert sr.compare(str(rewritten), expr, NAMES).outcome == "equal", expr


def test_a_formula_changed_however_slightly_is_different():
    rng = random.Random(3)
    for expr in formulas(4, 60):
        tiny = sp.Rational(1, 10 ** rng.randrange(1, 40))
        changed = rng.choice([expr * (1 + tiny), expr + tiny, expr * sp.exp(tiny * t), -expr])
        verdict = sr.compare(str(changed), expr, NAMES)
        assert verdict.outcome == "different", changed
        assert verdict.counterexample.answer != verdict.counterexample.expected


PIECES = r"""( ) ( ) [ ] { } | + - * / ^ ^ _ ! % ' , ; : . = < >= & 0 1 2 9 0,5 1e9 .5 999 t t λ x e pi oo
    ∫ ∫_0^1 Σ Σ_{k=1}^{3} lim → √ ² ₁ Γ Φ ln log exp( Max( gamma( sin if else se e and Piecewise(
    Integral( Sum( Limit( \frac \left( \right) \sqrt \begin{cases} \end{cases} \\ \text{ $ True
    h ≈ ⇒ R(t)= dt d/dt C( # "
"""


def garbled(rng, answers):
    if rng.random() < 0.5:
        return rng.choice(["", " "]).join(rng.choices(PIECES.split(), k=rng.randrange(1, 9)))
    typed = rng.choice(answers)
    for _ in range(rng.randrange(1, 4)):
        at = rng.randrange(len(typed) + 1)
        typed = typed[:at] + rng.choice(["", *PIECES.split()]) + typed[at + rng.randrange(3) :]
    return typed


ANSWERS = [case["student"] for name in ("answers", "further-answers") for case in load(name)]


def test_garbled_text_gets_a_verdict_and_a_message():
    rng = random.Random(5)
    outcomes = set()
    for _ in range(600):
        verdict = sr.compare(
            garbled(rng, ANSWERS), "exp(-lambda*t)", rng.choice([None, ["lambda", "t", "x"]])
        )
        assert verdict.message
        assert verdict.to_markdown()
        outcomes.add(verdict.outcome)
    assert {"different", "unreadable"} <= outcomes


def test_garbled_working_gets_a_step_for_each_line():
    rng = random.Random(6)
    for _ in range(30):
        lines = [garbled(rng, ANSWERS) for _ in range(3)]
        working = sr.check_working(["2t + 1 = 5", *lines])
        assert 1 <= len(working.to_dict()["steps"]) <= 4
        assert working.first_error is None or f"ine {working.first_error + 1}" in working.to_markdown()
