"""The order in which a textbook writes terms and factors, and what it puts under the fraction bar."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symrel.algebra.nodes import Bar, Held, Notation
from symrel.algebra.printing.glyphs import GREEK

VARIABLES = frozenset(("t", "x", "tau", "u", "v", "w", "y", "z"))
# These reach as far to the right as they can, so nothing may be written after them unbracketed.
OPEN_ENDED = (sp.Sum, sp.Product, sp.Limit, sp.Derivative)
LARGE = (*OPEN_ENDED, sp.Integral, sp.Piecewise, Bar)


class Group(sp.Expr):
    """Group(top, bottom): the common base of regrouped powers, which SymPy must not multiply out again."""

    is_commutative = True


@dataclass
class Layout:
    """A product, written as ± (coefficient · top / bottom) · after."""

    coefficient: sp.Expr
    top: list[sp.Expr] = field(default_factory=list)
    bottom: list[sp.Expr] = field(default_factory=list)
    after: list[sp.Expr] = field(default_factory=list)


def power_parts(factor: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Base and exponent as they stand. Unlike `as_base_exp`, this never rewrites (1/2)ˣ."""
    return factor.args if factor.is_Pow else (factor, sp.S.One)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    return base if exponent is sp.S.One else sp.Pow(base, exponent, evaluate=False)


def is_negative(term: sp.Expr) -> bool:
    """Whether `term` is written with a leading minus."""
    first = term.args[0] if term.is_Mul else term
    return is_negative(first) if first.is_Mul else bool(first.is_Number and first.is_extended_negative)


def is_as_given(expr: sp.Expr) -> bool:
    """Whether a sum or product was built with evaluate=False, as far as its arguments show."""
    first, *others = expr.args
    rest = others if first.is_Number else expr.args
    if first is expr.identity or any(arg.is_Number or arg.func is expr.func for arg in rest):
        return True
    if any(a.compare(b) >= 0 for a, b in pairwise(rest)):
        return True
    return expr.is_Mul and any(_is_arithmetic(arg) for arg in rest)


def _is_arithmetic(factor: sp.Expr) -> bool:
    """Whether this is plain arithmetic left undone, such as 2³ or Γ(5 − 1)."""
    if factor.is_Function:
        return any(map(_is_arithmetic, factor.args))
    if factor.is_Pow:
        return factor.exp.is_Integer and (factor.base.is_Number or _is_arithmetic(factor.base))
    return (factor.is_Add or factor.is_Mul) and all(a.is_Number or _is_arithmetic(a) for a in factor.args)


def has_variable(expr: sp.Expr) -> bool:
    return any(symbol.name in VARIABLES for symbol in expr.atoms(sp.Symbol))


def ordered_terms(total: sp.Add) -> list[sp.Expr]:
    """Rising powers of the variable, as in a + bt, and a positive term first, as in t − μ."""
    if is_as_given(total):
        return list(total.args)
    terms = sorted(total.args, key=_term_key)
    if terms[0].is_Number and all(_is_plain_parameter(term) for term in terms[1:]):
        terms.append(terms.pop(0))  # r + 1, but 1 + 1/β and 1 + λt
    if terms[-1].is_Symbol and terms[-1].name in VARIABLES and all(term.is_Symbol for term in terms):
        terms.insert(0, terms.pop())  # t + Δt
    first = next((i for i, term in enumerate(terms) if not is_negative(term)), 0)
    return [terms[first], *terms[:first], *terms[first + 1 :]]


def _is_plain_parameter(term: sp.Expr) -> bool:
    parts = map(power_parts, sp.Mul.make_args(term))
    simple = all(base.is_Atom and exponent.is_Integer and exponent > 0 for base, exponent in parts)
    return simple and not has_variable(term)


def _term_key(term: sp.Expr) -> tuple[Any, ...]:
    factors = [factor for factor in sp.Mul.make_args(term) if not factor.is_Number]
    degree, others, rates = 0.0, 0, 0.0
    for factor in factors:
        base, exponent = power_parts(factor)
        if base.is_Symbol and base.name in VARIABLES and exponent.is_Number:
            degree += abs(float(exponent))
        elif has_variable(factor):
            others += 1
        if isinstance(factor, sp.exp):
            rates += sum(abs(float(part.as_coeff_Mul()[0])) for part in sp.Add.make_args(factor.args[0]))
    size = sum(sum(1 for _ in sp.preorder_traversal(factor)) for factor in factors)
    return (
        term.has(sp.Integral),
        term.has(*LARGE),
        others,
        rates,
        degree,
        size,
        sorted(map(_factor_key, factors)),
    )


def _factor_key(factor: sp.Expr) -> tuple[Any, ...]:
    base, exponent = power_parts(factor)
    name = base.name if base.is_Symbol else ""
    greek = name.rstrip("_0123456789").partition("_")[0] in GREEK
    return _rank(base, exponent), has_variable(factor), greek, name, sp.default_sort_key(factor)


def _rank(base: sp.Expr, exponent: sp.Expr) -> int:
    """Constants, parameters, the variable, brackets, roots, functions, and large operators last."""
    if isinstance(base, LARGE):
        return 12 if isinstance(base, OPEN_ENDED) else 11
    if base.is_Add and base.has(*LARGE):
        return 11
    if exponent is sp.S.Half:
        return 5
    if base.is_Symbol:
        letter = base.name.partition("_")[0].rstrip("0123456789")
        return 10 if base.name.startswith("Delta_") else 3 if letter in {*VARIABLES, "s", "T"} else 1
    if base.is_Atom or isinstance(base, Held | sp.binomial):
        return 0
    if isinstance(base, sp.Indexed):
        return 3
    if base.is_Add or base.is_Mul or isinstance(base, Group):
        return 4 if has_variable(base) or not exponent.is_Integer else 2
    if isinstance(base, sp.exp):
        return 6
    return 9 if isinstance(base, sp.log) else 8 if isinstance(base, AppliedUndef | Notation) else 7


def product_layout(product: sp.Expr) -> Layout:
    """Where each factor of an evaluated product goes."""
    factors = list(sp.Mul.make_args(product))
    layout = Layout(factors.pop(0) if factors[0].is_Number else sp.S.One)
    powers = [power_parts(factor) for factor in factors]
    _unrationalise(layout, powers)
    _align_held(layout, powers)
    for base, exponent in _regrouped(powers):
        if _goes_below(exponent, alone=len(powers) == 1):
            layout.bottom.append(power(base, -exponent))
        else:
            layout.top.append(power(base, exponent))
    layout.top.sort(key=_factor_key)
    layout.bottom.sort(key=_factor_key)
    _move_after(layout)
    return layout


def in_print_order(expr: sp.Expr) -> sp.Expr:
    """A sum, product or power, unevaluated and with its arguments as they print.

    Whatever then replaces its symbols appears where they stood: λ⁻² gives 1/0.002², not 0.002⁻².
    """
    if expr.is_Add:
        return sp.Add(*ordered_terms(expr), evaluate=False)
    if not (expr.is_Pow or (expr.is_Mul and not is_as_given(expr))):
        return expr
    layout = product_layout(expr)
    top, bottom = layout.coefficient.as_numer_denom()
    if bottom > 9:  # a datum such as 0.002 stays one number
        top, bottom = layout.coefficient, sp.S.One
    above = [top] * (top is not sp.S.One) + layout.top
    return _quotient(above, [bottom] * (bottom is not sp.S.One) + layout.bottom, layout.after)


def _quotient(top: Iterable[sp.Expr], bottom: Iterable[sp.Expr], after: Iterable[sp.Expr] = ()) -> sp.Expr:
    below = (power(_ungrouped(factor), sp.S.NegativeOne) for factor in bottom)
    return sp.Mul(*map(_ungrouped, top), *below, *map(_ungrouped, after), evaluate=False)


def _ungrouped(factor: sp.Expr) -> sp.Expr:
    base, exponent = power_parts(factor)
    return power(_quotient(*base.args), exponent) if isinstance(base, Group) else factor


def _goes_below(exponent: sp.Expr, alone: bool) -> bool:
    if exponent.is_Integer or exponent == -sp.S.Half:
        return bool(exponent < 0)
    if not exponent.is_Atom and (exponent.is_Add or exponent.is_Mul) and is_as_given(exponent):
        return False
    return not alone and all(map(is_negative, sp.Add.make_args(exponent)))


def _unrationalise(layout: Layout, powers: list[tuple[sp.Expr, sp.Expr]]) -> None:
    """SymPy writes 1/√(2π) as √2/(2√π); put the root back below."""
    for i, (base, exponent) in enumerate(powers):
        root = base.is_Integer and base > 0 and exponent is sp.S.Half
        if root and len(powers) > 1 and layout.coefficient.is_Rational and layout.coefficient.q % base == 0:
            layout.coefficient *= base
            powers[i] = (base, -exponent)


def _align_held(layout: Layout, powers: list[tuple[sp.Expr, sp.Expr]]) -> None:
    """Write t^0.7/1000^1.7 as (1/1000)(t/1000)^0.7, the form of a Weibull hazard."""
    exponents = {exponent for base, exponent in powers if not isinstance(base, Held)}
    for i, (base, exponent) in enumerate(powers):
        if not isinstance(base, Held) or exponent.is_Integer or {exponent, -exponent} & exponents:
            continue
        if -exponent - 1 in exponents:
            powers[i] = (base, exponent + 1)
            layout.bottom.append(base)
        elif exponent - 1 in exponents:
            powers[i] = (base, exponent - 1)
            layout.top.append(base)


def _regrouped(powers: list[tuple[sp.Expr, sp.Expr]]) -> list[tuple[sp.Expr, sp.Expr]]:
    """tᵝ·α⁻ᵝ as (t/α)ᵝ, which is the same only where the bases are positive."""
    kept = []
    groups: dict[frozenset[sp.Expr], list[tuple[sp.Expr, sp.Expr]]] = {}
    for base, exponent in powers:
        if exponent.is_Integer or not (base.is_Symbol or base.is_number) or not base.is_positive:
            kept.append((base, exponent))
        else:
            groups.setdefault(frozenset((exponent, -exponent)), []).append((base, exponent))
    for members in groups.values():
        kept.append(members[0] if len(members) == 1 else _grouped(members))
    return kept


def _grouped(members: list[tuple[sp.Expr, sp.Expr]]) -> tuple[sp.Expr, sp.Expr]:
    exponents = [exponent for _, exponent in members]
    leading = [exponent for base, exponent in members if has_variable(base)]
    shared = min(leading or exponents, key=lambda e: e.could_extract_minus_sign())
    top = sorted((base for base, exponent in members if exponent == shared), key=_number_first)
    bottom = sorted((base for base, exponent in members if exponent != shared), key=_number_first)
    return Group(sp.Tuple(*top), sp.Tuple(*bottom)), shared


def _number_first(base: sp.Expr) -> tuple[Any, ...]:
    return not (base.is_Number or isinstance(base, Held)), _factor_key(base)


def _move_after(layout: Layout) -> None:
    """Keep exponentials and tall factors off a fraction of constants: (β/α)(t/α)^(β−1)."""
    if any(map(_binds_numerator, layout.bottom)):
        if not any(factor.has(*LARGE) for factor in layout.bottom):
            layout.after = [factor for factor in layout.top if factor.has(sp.Integral, Bar)]
            layout.top = [factor for factor in layout.top if factor not in layout.after]
        return
    after = [factor for factor in layout.top if isinstance(factor, sp.exp) or _is_tall(factor)]
    constants = [factor for factor in layout.top if factor not in after and not has_variable(factor)]
    raised = any(f.is_Pow and has_variable(f.base) and not f.exp.is_Number for f in layout.top)
    if (after or raised) and constants and not any(map(has_variable, layout.bottom)):
        after = [factor for factor in layout.top if factor not in constants]
    if not layout.bottom and getattr(layout.coefficient, "q", 1) == 1:
        return
    layout.top = [factor for factor in layout.top if factor not in after]
    layout.after = after


def _binds_numerator(factor: sp.Expr) -> bool:
    base, _ = power_parts(factor)
    if base.is_Atom or isinstance(base, Group | Held):
        return False
    return has_variable(base) or base.has(sp.exp, *LARGE) or (base.is_Add and _is_tall(base))


def _is_tall(expr: sp.Basic) -> bool:
    if isinstance(expr, (*LARGE, sp.binomial)):
        return True
    if isinstance(expr, Group):
        return bool(expr.args[1])
    if expr.is_Pow:
        return _goes_below(expr.exp, alone=True) or _is_tall(expr.base)
    if isinstance(expr, sp.exp | Held):
        return False
    return (expr.is_Rational and not expr.is_Integer) or any(map(_is_tall, expr.args))
