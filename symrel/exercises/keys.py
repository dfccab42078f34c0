"""A part's marking key: plain data that holds all that marking needs."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import sympy as sp

from symrel.algebra.domain import Domain
from symrel.algebra.evaluate import NoValue, evaluate
from symrel.algebra.printing import text
from symrel.algebra.reading.arithmetic import CALCULUS
from symrel.errors import ExerciseError
from symrel.exercises.asks.of_formulas import parameter_of
from symrel.exercises.asks.of_likelihoods import setting_of
from symrel.exercises.asks.of_models import QUANTITIES, written_arguments
from symrel.exercises.asks.question import YES_NO, Question
from symrel.exercises.asks.table import ASKS, bounds, cases, compared, has_target, scale_of, unit_of, working
from symrel.exercises.faults import Spoilt
from symrel.exercises.general import general, numbers
from symrel.exercises.reading import FLAGS, Key, conditions_of, symbols_of
from symrel.exercises.slips import slips
from symrel.exercises.statement import defining
from symrel.exercises.values import symbol_name
from symrel.language import number, using
from symrel.steps.derivation import Derivation

TOLERANCE = 0.01
_BLANK = {"unit": None, "tolerance": None, "figures": None, "symbols": {}, "options": [], "slips": []}


def make_key(q: Question, right: Any, earlier: list[Key]) -> Key:
    """`right` is the part's answer, and `earlier` the keys of the parts before it."""
    with using("en"):  # a key is the same in every language
        key = {"id": q.part.id, "points": q.part.points, "ask": q.part.ask, **_BLANK}
        if isinstance(right, Spoilt):
            lines = len(right.right.steps)
            return key | {
                "kind": "line",
                "value": right.index + 1,
                "answer": str(right.index + 1),
                "lines": lines,
                "basis": {},
            }
        if isinstance(right, str):
            options = [*q.part.model, "tie"] if q.part.choose else ASKS[q.part.ask].options or YES_NO
            return key | {
                "kind": "choice",
                "value": right,
                "answer": right,
                "options": list(options),
                "basis": _basis(q, earlier),
            }
        key |= _formula_key(q, right) if isinstance(right, sp.Basic) else _number_key(q, right)
        key |= {"slips": _slips(q, right, key), "basis": _basis(q, earlier)}
        return key | _working_key(q, key) if q.part.working else key


@lru_cache(maxsize=4096)
def written(formula: sp.Basic) -> str:
    return text(formula, decimals=True)


def _plain(value: Any) -> Any:
    """JSON has no infinity; float() reads its text back."""
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return value if math.isfinite(value) else str(value)


def _typed(value: Any, figures: int) -> str:
    if isinstance(value, list):
        return "; ".join(_typed(each, figures) for each in value)
    return written(value) if isinstance(value, sp.Basic) else number(value, figures).replace("−", "-")


def _number_key(q: Question, right: float | list[float]) -> Key:
    tolerance, figures = _accuracy(q, right)
    shown = max(6, (figures or 0) + 2, 12 if tolerance == 0 else math.ceil(2 - math.log10(tolerance or 1)))
    return {
        "kind": "table" if isinstance(right, list) else "number",
        "value": _plain(right),
        "answer": _typed(right, min(shown, 15)),
        "unit": unit_of(q),
        "tolerance": tolerance if tolerance != 0 else 1e-11,
        "figures": figures,
        # The row for time 0 says nothing, and many leave it out.
        "from_origin": isinstance(right, list)
        and q.part.at is None
        and q.part.ask in ("empirical_reliability", "empirical_cdf"),
    }


def _accuracy(q: Question, right: float | list[float]) -> tuple[float | None, int | None]:
    part, scale = q.part, ASKS[q.part.ask].scale
    if part.tolerance is not None or part.figures:
        return part.tolerance, part.figures
    if (
        part.exact
        or scale == "exact"
        or (part.ask in ("median", "mode", "quantile", "life") and q.model.discrete)
    ):
        return 0.0, None
    if (
        scale == "probability"
        and isinstance(right, float)
        and 0.75 < (p := abs(right) * float(scale_of(q))) < 1 - 1e-12
    ):
        # Near 1 it is the shortfall that matters: 0.99 is no answer where 0.999 is right.
        return 3 * TOLERANCE * (1 - p) / p, max(3, 1 + int(-math.log10(1 - p)))
    return TOLERANCE, None


def _flags(symbols: Iterable[sp.Symbol]) -> dict[str, list[str]]:
    by_name = {s.name: s for s in symbols if s.is_Symbol}
    return {
        name: [flag for flag in FLAGS if by_name[name].assumptions0.get(flag)] for name in sorted(by_name)
    }


def _formula_key(q: Question, right: sp.Expr) -> Key:
    symbols, conditions, sums = list(right.free_symbols), [], {}
    if q.part.sums:
        setting = setting_of(q)
        symbols = [*(group.count for group in setting.groups), *setting.meanings, *symbols]
        sums = {name.name: written(meaning) for name, meaning in setting.meanings.items()}
    if q.part.model:
        model = q.built.unfitted if q.part.sums else q.model
        symbols, conditions = [*model.parameters.values(), *symbols], list(model.conditions)
        if any(s.name == model.variable.name for s in right.free_symbols):
            ends = zip((sp.Ge, sp.Le) if model.discrete else (sp.Gt, sp.Lt), model.support, strict=True)
            conditions += [side(model.variable, end) for side, end in ends if end.is_finite is not False]
        if (
            q.part.ask in ("mgf", "moment", "mean", "mttf", "variance", "std", "quantile", "life")
            and right.free_symbols
        ):
            conditions += _derivation(q).conditions
    names = {s.name for s in symbols}
    kept = [c for c in conditions if c.free_symbols and {s.name for s in c.free_symbols} <= names]
    return {
        "kind": "formula",
        "value": written(right),
        "answer": written(right),
        "symbols": _flags(symbols),
        "assume": list(dict.fromkeys(map(written, kept))),
        "sums": sums,
        "observed": _flags([q.built.unfitted.variable] if sums else []),
        "exact": q.part.exact,
    }


def derivation_of(q: Question) -> Derivation:
    """The part's own derivation, for a form of question that needs one."""
    found = [block for block in working(q) if isinstance(block, Derivation)]
    if not found or len(cases(q)) > 1:
        raise ExerciseError("authoring.no_derivation")
    return found[-1]


def _derivation(q: Question) -> Derivation:
    return (
        derivation_of(q)
        if q.model.values
        else _symbolic_derivation(q.model, q.part.ask, tuple(map(q.typed, written_arguments(q))))
    )


@lru_cache(maxsize=512)
def _symbolic_derivation(model: Any, ask: str, arguments: tuple[Any, ...]) -> Derivation:
    return QUANTITIES[ask](model.derive, *arguments)


def _working_key(q: Question, key: Key) -> Key:
    """The key of the last line, and what the lines before it may rely on."""
    if key["kind"] == "table":
        raise ExerciseError("authoring.no_derivation")
    steps = derivation_of(q).steps
    premises, symbols = [], {}
    if q.part.ask in QUANTITIES:
        label, formula = defining(q.built.model)
        premises = [f"{written(label)} = {written(formula)}"] if not q.model.discrete else []
        premises += [
            f"{s.name} = {written(q.built.model.values[role])}"
            for role, s in (q.built.general.parameters if q.built.general else {}).items()
            if role in q.built.model.values
        ]
        symbols = _flags([q.model.variable])
    return {
        "kind": "working",
        "final": key["kind"],
        "premises": premises,
        "variables": symbols,
        "calculus": any(step.line.has(*CALCULUS) for step in steps),
    }


def _slips(q: Question, right: Any, key: Key) -> list[dict[str, Any]]:
    """Those that can be told apart from the right answer and from each other."""
    seen, kept = [_marks(right, key)], []
    margin = 2 * max(key["tolerance"] or 0, 5 * 10.0 ** -(key["figures"] or 99), 1e-9)
    for name, wrong in slips(q):
        marks = _marks(wrong, key) if isinstance(wrong, list) == isinstance(right, list) else None
        if marks is None or (key["kind"] == "formula") != isinstance(wrong, sp.Basic):
            continue
        if not any(_alike(marks, other, margin) for other in seen if other is not None):
            seen.append(marks)
            value = written(wrong) if isinstance(wrong, sp.Basic) else wrong
            kept.append({"id": name, "value": value, "answer": _typed(wrong, 12 if margin < 1e-4 else 6)})
    return kept


def _marks(value: Any, key: Key) -> list[Any] | None:
    """Numbers that tell one answer from another. None for an answer that nobody would hand in."""
    if not isinstance(value, sp.Basic):
        found = value if isinstance(value, list) else [value]
        if (
            value is not key.get("value")
            and _plain(value) != key["value"]
            and not all(map(math.isfinite, found))
        ):
            return None
        degenerate = not isinstance(value, list) and (
            abs(value) < 1e-30 or abs(value) > 1e30 or abs(value - 1) < 1e-9
        )
        return None if degenerate and _plain(value) != key["value"] else found
    if not {s.name for s in value.free_symbols} <= key["symbols"].keys() or value.has(sp.Float, sp.Integral):
        return None
    try:
        return [evaluate(value, {s: point[s.name] for s in value.free_symbols}, 12) for point in _points(key)]
    except NoValue:
        return None


def _points(key: Key) -> list[dict[str, Any]]:
    return _points_of(symbols_of(key), conditions_of(key))


@lru_cache(maxsize=512)
def _points_of(symbols: tuple[sp.Symbol, ...], conditions: tuple[sp.Basic, ...]) -> list[dict[str, Any]]:
    points = Domain().where(*conditions).points(*symbols, tries=4)
    return [{s.name: value for s, value in point.items()} for point in points]


def _alike(one: list[Any], other: list[Any], margin: float) -> bool:
    return len(one) == len(other) and all(
        a == b or abs(a - b) <= margin * min(abs(a), abs(b)) for a, b in zip(one, other, strict=True)
    )


def _basis(q: Question, earlier: list[Key]) -> dict[str, Any]:
    """What follow-through needs to work the part again from a student's own earlier answers."""
    part, scene = q.part, q.scene
    basis: dict[str, Any] = {
        "about": scene.components(q.subject) if len(part.model) == 1 else list(part.model),
        "scale": float(scale_of(q)),
        "facts": ASKS[part.ask].facts(q) if earlier and not (part.choose or has_target(q)) else {},
    }
    if part.choose or has_target(q):
        return basis | {
            "compared": _plain(compared(q)),
            "choose": part.choose,
            "bounds": _plain(list(bounds(q))),
        }
    if part.name:
        basis["name"] = symbol_name(part.name)
    if part.ask == "estimate":
        role = parameter_of(q)[0]
        basis["parameter"] = (q.built.general or q.built.unfitted).parameters[role].name
    if part.ask in QUANTITIES and not q.model.discrete:
        basis |= _place(q)
    sets = any(key["basis"].keys() & {"name", "parameter"} for key in earlier)
    single = part.ask in QUANTITIES and q.built.general is not None and len(q.built.general.parameters) == 1
    if (sets or single) and len(scene.spec.part) > 1 and (found := general(q)) is not None:
        basis |= {
            "formula": written(found.formula),
            "values": numbers(found),
            "letters": _flags(found.formula.free_symbols),
        }
        if single and q.built.model.values:
            basis["parameter"], basis["implied"] = next(iter(q.built.general.parameters.values())).name, True
    return basis


def _place(q: Question) -> dict[str, Any]:
    """Where on the model's curves the part looks."""

    def spelt(value: Any) -> Any:
        return (
            [spelt(each) for each in value]
            if isinstance(value, tuple)
            else value
            if value is None
            else written(q.exact(value))
        )

    model = q.built.model
    return {
        "variable": model.variable.name,
        "support": [written(end) for end in model.support],
        "arguments": [spelt(value) for value in written_arguments(q)],
        "after": spelt(q.part.after),
    }
