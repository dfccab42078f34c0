import random

import pytest
import sympy as sp
from sympy import Rational as Q
from sympy import exp, gamma, log, oo, pi, sqrt

from symrel.algebra.nodes import Bar, Notation, Phi, PhiInverse, held_power, release, symbol
from symrel.algebra.printing import in_print_order, latex, text
from symrel.algebra.reading import parse
from symrel.language import using

NAMES = "t x u a b n p r lambda alpha beta mu sigma Delta_t lambda_hat lambda1 t0 lam"
SYMBOLS = [symbol(name) for name in NAMES.split()]
t, x, u, a, b, n, p, r, lam, alpha, beta, mu, sigma, dt, lam_hat = SYMBOLS[:15]
i, k = sp.symbols("i k", integer=True)
data, R = sp.IndexedBase("t", positive=True), sp.Function("R")
z = sp.Symbol("z", real=True)

TEXTBOOK = {
    "1 − e^(−λt)": 1 - exp(-lam * t),
    "λ e^(−λt)": lam / exp(lam * t),
    "a + b t": b * t + a,
    "(β/α)(t/α)^(β − 1) e^(−(t/α)^β)": beta / alpha * (t / alpha) ** (beta - 1) * exp(-((t / alpha) ** beta)),
    "(t/α)^β": t**beta * alpha**-beta,
    "α Γ(1 + 1/β)": alpha * gamma(1 + 1 / beta),
    "Γ(r + 1)/(λ Γ(r))": gamma(r + 1) / gamma(r) / lam,
    "(1/(σ√(2π))) exp(−(t − μ)²/(2σ²))": exp(-((t - mu) ** 2) / (2 * sigma**2)) / (sigma * sqrt(2 * pi)),
    "√(π/(2λ))": sqrt(pi / (2 * lam)),
    "1 − Φ((ln t − μ)/σ)": 1 - Phi((log(t) - mu) / sigma),
    "μ + σ Φ⁻¹(p)": mu + sigma * PhiInverse(p),
    "(ln 2)/λ": log(2) / lam,
    "α(ln 2)^(1/β)": alpha * log(2) ** (1 / beta),
    "λ^r t^(r − 1) e^(−λt)/Γ(r, λt)": lam**r * t ** (r - 1) * exp(-lam * t) / sp.uppergamma(r, lam * t),
    "γ(r, λt)/Γ(r)": sp.lowergamma(r, lam * t) / gamma(r),
    "C(n, x) p^x (1 − p)^(n − x)": sp.binomial(n, x) * p**x * (1 - p) ** (n - x),
    "λ^x e^(−λ)/x!": lam**x * exp(-lam) / sp.factorial(x),
    "(1 + λt + λ² t²/2) e^(−λt)": (1 + lam * t + (lam * t) ** 2 / 2) * exp(-lam * t),
    "ln Γ(r) + (n/2) ln(2π)": n / 2 * log(2 * pi) + log(gamma(r)),
    "Πᵢ₌₁ⁿ λ e^(−λtᵢ)": sp.Product(lam * exp(-lam * data[i]), (i, 1, n)),
    "x (x − 1) C(n, x) p^x": x * (x - 1) * sp.binomial(n, x) * p**x,
    "nβ ln α": n * beta * log(alpha),
    "B(a, b)": sp.beta(a, b),
    "ψ(r) − ln λ": sp.polygamma(0, r) - log(lam),
    "e^(a) E₁(a)": exp(a) * sp.expint(1, a),
    "(α/β) ∫₀^∞ u^(1/β − 1) e^(−u) du": alpha / beta * sp.Integral(u ** (1 / beta - 1) * exp(-u), (u, 0, oo)),
    "2n/(Σᵢ₌₁ⁿ tᵢ²)": 2 * n / sp.Sum(data[i] ** 2, (i, 1, n)),
    "d/dt [1 − e^(−λt)]": sp.Derivative(1 - exp(-lam * t), t),
    "∂/∂β [β ln α]": sp.Derivative(beta * log(alpha), beta),
    "[−e^(−t)]₀^∞": Bar(-exp(-t), t, 0, oo),
    "lim_(Δt → 0⁺) ((1 − e^(−Δt))/(Δt))": sp.Limit((1 - exp(-dt)) / dt, dt, 0),
    "{t/100 if 1 ≤ t < 100; 0 otherwise}": sp.Piecewise((t / 100, (t >= 1) & (t < 100)), (0, True)),
}


def by_name(expr):
    """The reader makes bound variables anew, so compare without assumptions."""
    return release(expr).xreplace({s: sp.Symbol(s.name) for s in expr.atoms(sp.Symbol)})


@pytest.mark.parametrize(("written", "expr"), TEXTBOOK.items())
def test_prints_as_a_textbook_does(written, expr):
    assert text(expr) == written


@pytest.mark.parametrize("language", ["en", "pt"])
@pytest.mark.parametrize("write", [latex, text])
def test_textbook_formulas_read_back(write, language):
    for expr in TEXTBOOK.values():
        with using(language):
            read = parse(write(expr), SYMBOLS)
        same = by_name(read) == by_name(expr)
        assert same or sp.simplify(read - expr) == 0, write(expr)


@pytest.mark.parametrize(
    ("expr", "written"),
    [
        (exp(-((t / alpha) ** beta)), r"e^{-(t/\alpha)^{\beta}}"),
        (1 / (sigma * sqrt(2 * pi)), r"\frac{1}{\sigma \sqrt{2\pi}}"),
        (sp.Eq(lam_hat, 1 / symbol("t_bar")), r"\hat{\lambda} = \frac{1}{\bar{t}}"),
        (R(t + dt), r"R(t + \Delta t)"),
        (symbol("lambda1") * symbol("t0"), r"\lambda_{1} t_{0}"),
        (symbol("lam"), r"\mathrm{lam}"),
        (Notation("P(T > #1)", t / 2), r"P(T > \frac{t}{2})"),
        ((z >= 0) & (z < 100), r"0 \le z < 100"),
        (sp.Abs(z), r"\left\lvert z\right\rvert"),
        (symbol("e") * exp(t), r"e \exp(t)"),
    ],
)
def test_latex(expr, written):
    assert latex(expr) == written


@pytest.mark.parametrize(
    ("expr", "written"),
    [
        (t / 500, "0.002t"),
        (Q(25, 10**7) * t**2, "2.5×10⁻⁶ t²"),
        (t / 3, "t/3"),
        (Q(1, 2**40), "1/1099511627776"),
        (Q(123456789, 10**9), "0.123456789"),
        (held_power(t / 1000, Q(17, 10)), "(t/1000)^1.7"),
        (held_power(t / 1000, Q(17, 10)).diff(t), "(1.7/1000)(t/1000)^0.7"),
        (mu + sigma**2 / 2, "μ + σ²/2"),
        (1.0 * t, "t"),
        (0.12345678, "0.123457"),
        (1234567.8, "1234568"),
        (sp.Float("1e-400"), "10⁻⁴⁰⁰"),
        (float("inf"), "∞"),
    ],
)
def test_decimals(expr, written):
    assert text(expr, decimals=True) == written


def test_portuguese_has_decimal_commas_and_semicolons():
    with using("pt"):
        assert text(sp.uppergamma(r, t / 500), decimals=True) == "Γ(r; 0,002t)"
        assert latex(0.5) == "0{,}5"


def test_unevaluated_trees_stay_as_given():
    with sp.evaluate(False):
        numbers = sp.Mul(5000, gamma(sp.Add(1, sp.Pow(Q(1, 2), -1))))
        cases = {"3·(−2)": sp.Mul(3, -2), "t·t": sp.Mul(t, t), "t + 0": sp.Add(t, 0), "(−2)²": sp.Pow(-2, 2)}
        cases |= {"2·(1/2)": sp.Mul(2, Q(1, 2)), "a − (t + b)": sp.Add(a, sp.Mul(-1, sp.Add(t, b)))}
    assert text(numbers) == "5000·Γ(1 + 1/(1/2))"
    assert [text(expr) for expr in cases.values()] == list(cases)


def with_numbers(expr, values):
    if not expr.args:
        return values.get(expr, expr)
    expr = in_print_order(expr)
    return expr.func(*(with_numbers(part, values) for part in expr.args), evaluate=False)


@pytest.mark.parametrize(
    ("expr", "written"),
    [
        (lam**-2, "1/0.002²"),
        (log(2) / lam, "(ln 2)/0.002"),
        (lam / (lam - t), "0.002/(0.002 − t)"),
        (exp(mu + sigma**2 / 2), "e^(5 + 0.8²/2)"),
        (Phi((log(t) - mu) / sigma), "Φ((ln t − 5)/0.8)"),
        (1 / (sigma * sqrt(2 * pi)), "1/(0.8·√(2π))"),
    ],
)
def test_numbers_stand_where_their_symbols_stood(expr, written):
    values = {lam: Q(1, 500), mu: sp.Integer(5), sigma: Q(4, 5)}
    assert text(with_numbers(expr, values), decimals=True) == written


def test_powers_of_symbols_that_may_be_negative_are_not_regrouped():
    y = sp.Symbol("y", real=True)
    assert text(sqrt(y) * sqrt(z)) == "√y √z"


@pytest.mark.parametrize("name", [r"\input{x}", "a$b", "a|b", "x}^{2", "<b>", "a%b#c&d"])
def test_a_symbols_name_is_never_markup(name):
    inner = latex(sp.Symbol(name)).removeprefix(r"\text{").removesuffix("}")
    assert not set(inner) & set(r"\{}$|<>%#&^")


def test_text_is_not_a_formula():
    with pytest.raises(sp.SympifyError):
        latex("1 + 1")


NUMBERS = [*map(sp.Integer, (1, 2, 3, -1, -2)), Q(1, 2), Q(-3, 2), Q(17, 10), Q(1, 500), Q(2, 3), pi]


def random_formula(rng, depth, evaluate):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(SYMBOLS if rng.random() < 0.6 else NUMBERS)
    first, second, third = (random_formula(rng, depth - 1, evaluate) for _ in range(3))
    small = random_formula(rng, min(depth - 1, 1), evaluate)
    return rng.choice(
        [
            lambda: sp.Add(first, second, third, evaluate=evaluate),
            lambda: sp.Mul(first, second, evaluate=evaluate),
            lambda: sp.Mul(first, sp.Pow(second, -1, evaluate=evaluate), third, evaluate=evaluate),
            lambda: sp.Pow(first, small, evaluate=evaluate),
            lambda: sp.Sum(k * small, (k, 1, 3)),
            lambda: rng.choice([exp, log, gamma, Phi, sqrt, sp.factorial])(small),
        ]
    )()


def value(expr):
    point = {each: sp.Float(0.6 + 0.11 * place, 30) for place, each in enumerate(SYMBOLS)}
    return release(expr).xreplace(point).doit().evalf(20)


def test_random_formulas_read_back_with_the_same_value():
    tried = 0
    for seed in range(250):
        rng = random.Random(seed)
        expr = random_formula(rng, 2, evaluate=seed % 2 == 0)
        expected = value(expr)
        if not expected.is_Float or not 1e-30 < abs(expected) < 1e30:
            continue
        tried += 1
        with using(rng.choice(["en", "pt"])):
            for written in (write(expr, decimals=seed % 3 == 0) for write in (latex, text)):
                assert abs(value(parse(written, SYMBOLS)) / expected - 1) < 1e-12, written
    assert tried > 150
