"""Where a slope is positive and where negative, by cases on the parameters."""

from itertools import islice, pairwise
from typing import Any, NamedTuple

import sympy as sp

from symrel.algebra.domain import Domain
from symrel.algebra.evaluate import NoValue, evaluate
from symrel.algebra.roots import roots, sign_changes
from symrel.algebra.shapes import small
from symrel.algebra.tidy import positive, weight
from symrel.language import Message
from symrel.steps.builder import Builder
from symrel.steps.derivation import SOUND
from symrel.steps.equations import equation, solution_moves, solved
from symrel.steps.moves import between
from symrel.topics.definition import Definition, Piece, Values, violated

_ORDERS = {1: sp.Gt, 0: sp.Eq, -1: sp.Lt}


class Case(NamedTuple):
    """Where `condition` holds, the slope takes `signs` in order, changing at `turns`."""

    condition: sp.Basic
    signs: tuple[int, ...]
    turns: tuple[sp.Expr, ...] = ()


def cases(slope: sp.Expr, x: sp.Symbol, piece: Piece, domain: Domain, values: Values) -> list[Case] | None:
    """The cases that the values leave open. None if the sign depends on symbols in no simple way."""
    symbols = sp.Tuple(slope, piece.low, piece.high).free_symbols - {x}
    found = _symbolic(slope, x, piece, domain) if weight(slope) < 150 and not slope.has(sp.Integral) else None
    if found is not None:
        found = [case for case in found if violated((case.condition,), values) is None]
    if not symbols <= set(values) or not slope.has(x):
        return found
    counted = _numeric(slope, x, piece, values)
    if counted is None:
        return found
    return found if found and found[0].signs == counted.signs else [counted]


def _numeric(slope: sp.Expr, x: sp.Symbol, piece: Piece, values: Values) -> Case | None:
    low, high = (float(evaluate(end, values)) for end in (piece.low, piece.high))
    first, turns = sign_changes(slope, x, low, high, values, count=40)
    if None in turns:
        return None
    signs = tuple(first * (-1) ** i for i in range(len(turns) + 1))
    return Case(sp.true, signs, tuple(sp.Float(turn, 20) for turn in turns))


def constant_cases(amount: sp.Expr, domain: Domain) -> list[Case]:
    """The sign of something that does not vary with time."""
    if (sign := domain.sign(amount)) is not None:
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(amount))
        squared = [base for base, n in powers if n.is_even and n.is_positive and domain.sign(base) is None]
        if len(squared) != 1:
            return [Case(sp.true, (sign,))]
        sides = positive(squared[0], domain).args  # (a − b)² keeps its sign, but for a = b
        return [Case(sp.Ne(*sides, evaluate=False), (sign,)), Case(equation(*sides), (0,))]
    above = positive(amount, domain)
    conditions = zip((above, *_opposites(above)), (1, 0, -1), strict=True)
    return [Case(condition, (sign,)) for condition, sign in conditions if domain.allows(condition)]


def _opposites(strict: sp.Basic) -> tuple[sp.Basic, sp.Basic]:
    reverse = sp.Lt if isinstance(strict, sp.Gt) else sp.Gt
    return equation(*strict.args), reverse(*strict.args, evaluate=False)


def _symbolic(slope: sp.Expr, x: sp.Symbol, piece: Piece, domain: Domain) -> list[Case] | None:
    signs = {
        factor: _steady_sign(factor, x, piece, domain) for factor in sp.Mul.make_args(slope) if factor.has(x)
    }
    if all(sign is not None for sign in signs.values()):
        return constant_cases(
            sp.Mul(*(signs.get(factor, factor) for factor in sp.Mul.make_args(slope))), domain
        )
    # The solver keeps any root in the range for some values; the cases then say for which.
    moves = solution_moves(slope, sp.S.Zero, x, domain.where(piece.inside(x)))
    if not solved(moves, x):
        return None
    turn, needs = moves[-1].result.rhs, [need for move in moves for need in move.needs]
    radicands = [p.base for p in sorted(turn.atoms(sp.Pow), key=sp.default_sort_key) if not p.exp.is_Integer]
    for gap in (*radicands, turn - piece.low, piece.high - turn):
        if not gap.has(sp.oo, -sp.oo) and domain.where(*needs).sign(gap) != 1:
            needs.append(positive(gap, domain.where(*needs)))
    if sp.true in needs or sp.false in needs:
        return None
    needs = [need for need in needs if all(domain.where(need).implies(other) for other in needs)][:1] or needs
    # Where a condition has no real value, none of its three cases would apply.
    roots_in = (p for need in needs for p in need.atoms(sp.Pow) if not p.exp.is_Integer)
    if len(needs) > 1 or any(domain.sign(p.base) != 1 for p in roots_in):
        return None
    condition = sp.And(*needs)
    sides = (piece._replace(high=turn), piece._replace(low=turn))
    plans: list[tuple[sp.Basic, tuple[Piece, ...], tuple[sp.Expr, ...]]] = [(condition, sides, (turn,))]
    plans += [
        (other, (piece,), ()) for other in (_opposites(condition) if needs else ()) if domain.allows(other)
    ]
    if needs and len(plans) == 1:  # no point was found on the other side, which must not pass for this one
        return None
    found = []
    for where, stretches, turns in plans:
        steady = [_steady_sign(slope, x, stretch, domain.where(where)) for stretch in stretches]
        found.append(Case(where, tuple(sign for sign in steady if sign is not None), turns))
        if None in steady:
            return None
    return found


def _steady_sign(expr: sp.Expr, x: sp.Symbol, piece: Piece, domain: Domain) -> int | None:
    """The sign that `expr` keeps over the piece. Seeded points may miss a dip, so roots are sought too."""
    if small(expr) and (expr.is_positive or expr.is_negative):
        return 1 if expr.is_positive else -1
    sign = domain.where(piece.inside(x)).sign(expr)
    ranges = sp.Tuple(*(sp.Tuple(expr, piece.low, piece.high).free_symbols - {x}))
    for point in islice(domain.points(ranges), 4) if sign else ():
        try:
            if roots(
                expr,
                x,
                float(evaluate(piece.low, point)),
                float(evaluate(piece.high, point)),
                point,
                count=10,
            ):
                return None
        except NoValue:
            continue
    return sign


def show(
    builder: Builder, label: sp.Expr, slope: sp.Expr, piece: Piece, case: Case, names: tuple[str, ...]
) -> None:
    """Write a case: where the slope is zero, and its sign on each side. `names` words the signs 1, 0, −1."""
    x = builder.variable
    with builder.within(case.condition, piece.inside(x), scoped=True):
        if case.turns:
            where = case.condition if case.condition is not sp.true else None
            builder.define(None, equation(slope, sp.S.Zero), Message("topics.stationary"), where)
            if not case.turns[0].is_Float:
                builder.solve(x)
            for turn in case.turns if case.turns[0].is_Float else ():
                builder.root(x, turn, equation(slope, sp.S.Zero))
        for sign, (low, high) in zip(case.signs, pairwise([piece.low, *case.turns, piece.high]), strict=True):
            ranged = case.turns or (piece.low not in (0, -sp.oo) or piece.high != sp.oo)
            where = sp.And(case.condition, between(x, low, high) if ranged else sp.true)
            claim = _ORDERS[sign](label, 0, evaluate=False)
            builder.claim(
                claim, "sign", Message(f"topics.{names[1 - sign]}"), None if where is sp.true else where
            )


def gave_up(
    builder: Builder, start: tuple[Any, ...], definition: Definition, values: Values, why: str, found: bool
) -> bool:
    """Whether the argument reached no end that holds. If so, take back its unsound lines, and say why."""
    if not all(step.status in SOUND for step in builder.steps):
        builder.rewind(start)
    elif found:
        return False
    numbers = set(definition.symbols) <= set(values)
    builder.conclusions.append(Message("topics.sign_unsettled" if numbers else f"topics.{why}"))
    return True
