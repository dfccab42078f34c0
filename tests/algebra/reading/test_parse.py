import re
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from scipy import stats
from sympy import Derivative, Integral, Piecewise, Rational, exp, gamma, log, oo, sqrt

import symrel as sr
from symrel.algebra.nodes import Bar, Held, Phi, PhiInverse, release, symbol
from symrel.algebra.reading import exact, has_decimals, parse_condition, parse_held, read_assumptions
from symrel.errors import FormulaError
from tests.casefiles import load

a, b, k, n, r, t, x, lam, beta = map(symbol, ["a", "b", "k", "n", "r", "t", "x", "lambda", "beta"])
NAMES = ["a", "b", "k", "n", "r", "t", "x", "lambda", "beta"]
STEP = Piecewise((Rational(1, 100), t < 100), (Rational(1, 50), True))

READINGS = {
    "λe^(−λt)": lam * exp(-lam * t),
    "a + bt": a + b * t,
    "te^(-t)": t * exp(-t),
    "λ.e^(-λ.t)": lam * exp(-lam * t),
    "exp^(-t)": exp(-t),
    "R(t) = P(T > t) = exp(-t)": exp(-t),
    "b) t_{0,5} ≈ 2": 2,
    "Resposta: 2t": 2 * t,
    "-t^2": -(t**2),
    "2^3^2": 512,
    "e^-lambda*t": exp(-lam) * t,
    "e^-(t/a)^b": exp(-((t / a) ** b)),
    "1/2 t": t / 2,
    "β/a(t/a)^(β-1)": beta / a * (t / a) ** (beta - 1),
    "λ^2t": lam**2 * t,
    "ln 2/λ": log(2) / lam,
    "ln λt": log(lam * t),
    "ln2,5": log(Rational(5, 2)),
    "n ln t e^(-t)": n * log(t) * exp(-t),
    "ln(2)^(1/β)": log(2) ** (1 / beta),
    "sin^2 x + cos²(x)": sp.sin(x) ** 2 + sp.cos(x) ** 2,
    "tan^-1(x)": sp.atan(x),
    "2e-3": Rational(1, 500),
    "2e - 3": 2 * sp.E - 3,
    "2e^-3": 2 * exp(-3),
    "5x10^-6 t": t / 200000,
    "5 × 10⁻⁶": Rational(1, 200000),
    "5 E-6": Rational(1, 200000),
    "1½ + S(1)/2": 2,
    "∫_0^λt e^-x dx": Integral(exp(-x), (x, 0, lam * t)),
    "int_0^oo e^-t dt": Integral(exp(-t), (t, 0, oo)),
    "∫[0,1] t dt": Integral(t, (t, 0, 1)),
    "∫ de 0 até x t dt": Integral(t, (t, 0, x)),
    "12,5%": Rational(1, 8),
    "1,000": 1,
    "log(t)": log(t),
    "=LOG(1000)": 3,
    "log10(t) + log_2(8) + log(8,2)": log(t) / log(10) + 6,
    "log(0,9)": log(Rational(9, 10)),
    "Max(1,5)": 5,
    "MÁXIMO(1,5; 1)": Rational(3, 2),
    "Max((1,5), 1)": Rational(3, 2),
    "Γ(1,5)": sqrt(sp.pi) / 2,
    "Γ(r, t) + γ(r, t)": sp.uppergamma(r, t) + sp.lowergamma(r, t),
    "beta(a, b) beta(1 + t)": sp.beta(a, b) * beta * (1 + t),
    "C(n, k) + nCk + {n \\choose k}": 3 * sp.binomial(n, k),
    "ψ'(r) + Γ'(1)": sp.polygamma(1, r) - sp.EulerGamma,
    "Φ⁻¹(0,9) + Φ(t)²": PhiInverse(Rational(9, 10)) + Phi(t) ** 2,
    "|t - |a - 1|| ln|t - 1|": abs(t - abs(a - 1)) * log(abs(t - 1)),
    r"\sqrt[3]{t} + \frac12 + \lfloor t \rfloor": t ** Rational(1, 3) + Rational(1, 2) + sp.floor(t),
    "0.01 if t < 100 else 0.02": STEP,
    "0.01 for t<100; 0.02 otherwise": STEP,
    "0.01, 0<=t<100; 0.02, t>=100": STEP,
    "0,01 se t < 100 e 0,02 para t ≥ 100": STEP,
    "h(t) = {0,01, t < 100; 0,02 caso contrário}": STEP,
    "if t < 100 then 0.01 else 0.02": STEP,
    "t < 100: 0.01; t >= 100: 0.02": STEP,
    "0.01 (t < 100), 0.02 (t >= 100)": STEP,
    "0.01 for t in [0, 100)\n0.02 for t >= 100": STEP,
    r"\begin{cases} 0{,}01 & \text{se } t < 100 \\ 0{,}02, & t \ge 100 \end{cases}": STEP,
    r"\left\{\begin{array}{ll} 0.01 & t < 100 \\ 0.02 & \text{otherwise} \end{array}\right.": STEP,
    "=SE(t<100;0,01;0,02)": STEP,
    "np.where(t < 100, 0.01, 0.02)": STEP,
    "Piecewise((0.01, (t >= 0) & (t < 100)), (0.02, True))": STEP,
    "∫₀^∞ λte^(−λt)dt": Integral(lam * t * exp(-lam * t), (t, 0, oo)),
    r"\int\limits_{0}^{x} \frac{\mathrm{d}u}{1+u} + 2": Integral(1 / (1 + symbol("u")), (symbol("u"), 0, x))
    + 2,
    "∫_0^1 dt/(1+t)": Integral(1 / (1 + t), (t, 0, 1)),
    "∫_0^x ∫_0^t a da dt": Integral(a, (a, 0, t), (t, 0, x)),
    "integrate(t, t, 0, 1)": Integral(t, (t, 0, 1)),
    "[-e^(-λt)]₀^∞": Bar(-exp(-lam * t), t, 0, oo),
    r"\left. a t^2 \right|_{a=1}^{2}": Bar(a * t**2, a, 1, 2),
    r"-\frac{d}{dt} e^{-t}": -Derivative(exp(-t), t),
    "d²/dt² (t^3)": Derivative(t**3, t, 2),
    "∂(a b)/∂b": Derivative(a * b, b),
    "(e^(-t))'": Derivative(exp(-t), t),
    r"\lim_{t\to 0^+} t\ln t": sp.Limit(t * log(t), t, 0),
    "lim t→∞ 1/t": sp.Limit(1 / t, t, oo),
}


@pytest.mark.parametrize("names", [None, NAMES], ids=["any names", "listed"])
@pytest.mark.parametrize("text", READINGS)
def test_what_students_type(text, names):
    assert sr.parse(text, names) == READINGS[text]


def sympy_spelled():
    for name in ("models", "invalid-models", "likelihoods"):
        yield from (case["expr"] for case in load(name))
    yield from (line for case in load("errata") for line in case.get("right_chain", ()))
    values = (ask["value"] for case in load("course") for ask in case["asks"])
    yield from (value for value in values if isinstance(value, str) and re.search(r"\*|\w\(", value))


def test_every_formula_of_the_case_files_is_read_as_sympy_reads_it():
    texts = set(sympy_spelled())
    assert len(texts) > 100
    for text in texts:
        names = set(re.findall(r"\b[A-Za-z]\w*\b(?!\()", text)) - {"oo", "pi", "True"}
        theirs = sp.sympify(text, {name: symbol(name) for name in names}, rational=True)
        ours = sr.parse(text, names)
        plain = ours.xreplace({each: symbol(each.name) for each in ours.atoms(sp.Symbol)})
        assert sp.expand(plain - theirs) == 0, text


def test_symbols_are_found_under_any_spelling_and_keep_their_case():
    lam1, big = sp.Symbol("lam_1", real=True), symbol("T")
    assert sr.parse(r"λ₁T + \lambda_{1} t + lambda1", [lam1, "T", "t"]) == lam1 * big + lam1 * t + lam1
    assert sr.parse("gamma*gamma(t) + N S E", ["gamma", "t", "N", "S", "E"]) == sp.Add(
        symbol("gamma") * gamma(t), symbol("N") * symbol("S") * symbol("E")
    )
    assert sr.parse("R1R2 λ^2_1") == symbol("R1") * symbol("R2") * symbol("lambda1") ** 2
    assert sr.parse("Σ(k=1..n) k") == sr.parse("sum_{k=1}^n k") == sr.parse("Sum(k, (k, 1, n))")
    assert sr.parse("theta lam Sx") == symbol("theta") * symbol("lam") * symbol("Sx")


def test_a_bound_variable_is_positive_only_where_its_limits_say_so():
    assert sr.parse("∫_{-1}^{1} sqrt(t^2) dt").doit() == 1
    assert sr.parse("Sum(Piecewise((5, k <= 0), (1, True)), (k, 0, 2))").doit() == 7


def test_a_subscript_under_a_sum_is_an_observation():
    total = sr.parse("Σ t_i^2", ["t", "n"])
    data = sp.IndexedBase("t", positive=True)
    assert total.subs(n, 2).doit() == data[1] ** 2 + data[2] ** 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no formula"),
        ("exp(-t", "“(” at character 4 is never closed"),
        ("λ² + t)", "character 7"),
        ("2 +* t", "“*” at character 4"),
        ("t^", "stops too soon"),
        ("1/2t", "t/2 or 1/(2t)"),
        ("e^-2t", "Do you mean"),
        ("ln 2 t", "Do you mean"),
        ("5.10^-6", "Do you mean"),
        ("1 000", "side by side"),
        ("1.000,5", "thousands"),
        ("T/t", "Did you mean “t”"),
        ("lamdba t", "Did you mean “lambda”"),
        ("foo", "“foo” at character 1"),
        ("t + q - q", "not one of the symbols"),
        ("u + ∫_0^1 u du", "not one of the symbols"),
        ("1/(a√2π)", "Do you mean"),
        ("q + t", "not one of the symbols"),
        ("sqr(1 + t)", "function “sqr”"),
        ("R(t)", "function “R”"),
        (r"\lambdat", "LaTeX command"),
        ("exp(1, 2)", "argument"),
        ("2t = 5", "equals sign"),
        ("t < 1", "condition"),
        ("1 if t < 1; 2; 3", "Each piece"),
        ("∫_0^1 t", "does not name its variable"),
        ("1/(t - t)", "no value"),
        ("sqrt(-4)", "not a real number"),
        ("__import__('os').system('ls')", "character"),
    ],
)
def test_a_refusal_names_the_cause_and_the_place(text, words):
    with pytest.raises(FormulaError) as caught:
        sr.parse(text, NAMES)
    assert words in str(caught.value)


def test_numbers_are_read_as_typed():
    given = [0.1, 1 / 3, np.float32(0.1), np.int64(3), Fraction(2, 7), sp.Float(0.002), 1e-300, -np.inf]
    fractions = [(1, 10), (1, 3), (1, 10), (3, 1), (2, 7), (1, 500), (1, 10**300)]
    assert [*map(exact, given)] == [*(Rational(*each) for each in fractions), -oo]
    assert sr.parse(0.5 * sp.Symbol("t") ** 1.5) == t ** Rational(3, 2) / 2
    assert [*map(has_decimals, ["0,5t", "t/2", "5e-6", 0.5, 1 / 3, 2])] == [
        True,
        False,
        True,
        True,
        False,
        False,
    ]
    for bad in (None, True, [1], float("nan"), 1j, sp.Function("f")(t)):
        with pytest.raises(FormulaError):
            sr.parse(bad)


def test_powers_that_sympy_would_choke_on_are_held():
    assert float(sr.parse("500^0.987654321")) == pytest.approx(500**0.987654321)
    assert float(sr.parse("0.999^8760")) == pytest.approx(0.999**8760)
    held = parse_held("(t/1000)^1.7")
    assert held.has(Held(1000))
    assert release(held) == (t / 1000) ** Rational(17, 10)


def test_assumptions_make_symbols_and_conditions():
    symbols, conditions = read_assumptions(
        ["c < b", "0 < p < 1", "mu real", "n inteiro", "a >= 0", "-1 < z < 1"]
    )
    mu, z = symbols["mu"], symbols["z"]
    assert (mu.is_positive, mu.is_real, z.is_positive) == (None, True, None)
    assert (symbols["n"].is_integer, symbols["a"].is_nonnegative, symbols["a"].is_positive) == (
        True,
        True,
        None,
    )
    assert {each.canonical for each in conditions} == {
        each.canonical for each in (symbol("c") < b, symbol("p") < 1, z < 1, z > -1)
    }
    assert sr.parse("sqrt(μ²)", ["mu"], assume=["μ is real"]) == abs(mu)
    assert parse_condition("a < t <= b", NAMES) == sp.And(a < t, t <= b)
    for bad in ("a + b", "a^2 < 0", "a is blue"):
        with pytest.raises(FormulaError):
            read_assumptions([bad])


def test_a_plain_number_or_name_does_not_load_the_parser():
    code = "import symrel, sys; [*map(symrel.parse, ('1/2', '-0.5', 'k'))]; sys.exit('lark' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("call", "density", "total"),
    [
        ("EXPON.DIST(3,0.2,{})", stats.expon(scale=5).pdf, stats.expon(scale=5).cdf),
        ("DIST.WEIBULL(3;1,7;5;{})", stats.weibull_min(1.7, 0, 5).pdf, stats.weibull_min(1.7, 0, 5).cdf),
        ("LOGNORM.DIST(3,0,2,{})", stats.lognorm(2).pdf, stats.lognorm(2).cdf),
        ("DIST.GAMA(3;2,5;4;{})", stats.gamma(2.5, 0, 4).pdf, stats.gamma(2.5, 0, 4).cdf),
        ("DISTR.BINOM(3;10;0,1;{})", stats.binom(10, 0.1).pmf, stats.binom(10, 0.1).cdf),
        ("DISTR.BINOM(3,5;10,2;0,1;{})", stats.binom(10, 0.1).pmf, stats.binom(10, 0.1).cdf),
        ("DIST.POISSON(3,5;2;{})", stats.poisson(2).pmf, stats.poisson(2).cdf),
        ("POISSON.DIST(3,2,{})", stats.poisson(2).pmf, stats.poisson(2).cdf),
    ],
    ids=range(8),
)
def test_a_spreadsheets_distributions(call, density, total):
    for flag, function in (("FALSO", density), ("0", density), ("TRUE", total), ("1", total)):
        assert sr.compare("=" + call.format(flag), float(function(3)), tolerance=1e-9)


def test_a_sum_with_no_limits_runs_over_the_sample():
    assert sr.parse("2n/sum(ln(t_i)^2)") == sr.parse("2n/Σ_{i=1}^n (ln(t_i)^2)")
