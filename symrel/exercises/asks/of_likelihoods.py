"""Questions about a likelihood: in named sums, or at the exercise's data."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import sympy as sp

from symrel.algebra.domain import Domain
from symrel.algebra.nodes import Notation
from symrel.algebra.printing import Math, Shown
from symrel.algebra.reading import exact
from symrel.algebra.substitute import put
from symrel.errors import ExerciseError
from symrel.exercises.asks.of_formulas import parameter_of, unknown_fact
from symrel.exercises.asks.question import Ask, Note, Question
from symrel.exercises.asks.sums import FAILURES, SIZE, Sums
from symrel.exercises.values import symbol_name
from symrel.inference.tabulation import display, tex
from symrel.language import Message
from symrel.steps.builder import Builder
from symrel.steps.derivation import Derivation

MOST_FACTORS = 50
_LOG_LIKELIHOOD = Notation(r"\ell")


@dataclass(frozen=True)
class Setting:
    """A model and the sums over all units and, if some are right-censored, over the failures."""

    model: Any
    units: Sums
    failures: Sums | None

    @property
    def groups(self) -> list[Sums]:
        return [group for group in (self.failures, self.units) if group]

    @property
    def meanings(self) -> dict[sp.Symbol, sp.Expr]:
        return {name: group.of(g) for group in self.groups for name, g in group.symbols.items()}

    def summands(self) -> list[tuple[Sums, sp.Expr]]:
        """What one unit adds to ℓ: ln f; or ln h if it failed, and −H in any case."""
        model = self.model
        if self.failures is None:
            return [(self.units, sp.log(model.formula("pmf" if model.discrete else "pdf")))]
        return [
            (self.failures, sp.log(model.formula("hazard"))),
            (self.units, -model.formula("cumulative_hazard")),
        ]


def setting_of(q: Question) -> Setting:
    model = q.built.unfitted
    own = {symbol.name: symbol for symbol in (model.variable, *model.parameters.values())}

    def group(count: sp.Symbol, named: dict[str, str]) -> Sums:
        for name in {count.name, *map(symbol_name, named)} & own.keys():
            raise ExerciseError("authoring.name_taken", name=name)
        summands = {symbol_name(name): q.exact(text) for name, text in named.items()}
        adopted = (
            (name, g.xreplace({s: own.get(s.name, s) for s in g.free_symbols}))
            for name, g in summands.items()
        )
        return Sums(model.variable, count, tuple(adopted))

    return Setting(
        model, group(SIZE, q.part.sums), group(FAILURES, q.part.failure_sums) if q.part.failure_sums else None
    )


def _builder(setting: Setting) -> Builder:
    builder = Builder(Domain().where(*setting.model.conditions))
    for name, meaning in setting.meanings.items():
        builder.name(name, meaning)
    return builder


@lru_cache(maxsize=256)
def _derivative(setting: Setting, parameter: sp.Symbol | None, order: int) -> Derivation:
    """ℓ and its derivatives up to `order`: each for one unit first, and then summed."""
    model, builder, summands = setting.model, _builder(setting), setting.summands()
    if model.breakpoints or any(end.free_symbols for end in model.support):
        raise ExerciseError("authoring.irregular")
    why = Message("exercise.log_likelihood_censored" if setting.failures else "exercise.log_likelihood")
    builder.define(_LOG_LIKELIHOOD, sp.Add(*(group.of(g) for group, g in summands)), why)
    summands = [(group, sp.expand_log(g, force=True)) for group, g in summands]
    builder.equal(
        total := sp.Add(*(group.of(g) for group, g in summands)),
        "logarithms",
        Message("exercise.expand_logs"),
    )
    for done in range(1, order + 1):
        label = Notation(
            r"\frac{\partial \ell}{\partial #1}" if done == 1 else r"\frac{\partial^2 \ell}{\partial {#1}^2}",
            parameter,
        )
        builder.define(
            label, sp.Derivative(total, parameter), Message("exercise.derivative", name=Math(parameter))
        )
        summands = [(group, sp.expand_mul(g.diff(parameter))) for group, g in summands]
        builder.equal(
            total := sp.Add(*(group.of(g) for group, g in summands)),
            "differentiate",
            Message("exercise.term_by_term"),
        )
    builder.equal(
        sp.Add(*(group.in_names(g) for group, g in summands)), "sums", Message("exercise.named_sums")
    )
    return builder.finish(Message("exercise.likelihood_title"), builder.line)


def _in_sums(order: int, hint: str) -> Ask:
    def found(q: Question) -> Derivation:
        return _derivative(setting_of(q), parameter_of(q)[1] if order else None, order)

    return Ask(
        lambda q: found(q).result,
        lambda q: [found(q)],
        hint,
        "model sums",
        "failure_sums" + " parameter" * bool(order),
        facts=unknown_fact,
    )


@lru_cache(maxsize=256)
def _estimator(setting: Setting, parameter: sp.Symbol) -> Derivation:
    """The score equation of this parameter, solved for it."""
    score = _derivative(setting, parameter, 1)
    if any(meaning.has(parameter) for name, meaning in setting.meanings.items() if score.result.has(name)):
        raise ExerciseError("authoring.no_estimator", name=Math(parameter))
    builder = Builder(Domain().where(*setting.model.conditions))
    builder.include(score.steps)
    builder.define(None, start := sp.Eq(score.result, 0, evaluate=False), Message("exercise.score_zero"))
    if (result := builder.solve(parameter)) is None:
        raise ExerciseError("authoring.no_solution", equation=Math(start))
    return builder.finish(Message("exercise.likelihood_title"), result)


def _estimator_of(q: Question) -> Derivation:
    return _estimator(setting_of(q), parameter_of(q)[1])


@lru_cache(maxsize=256)
def _product(model: Any, failures: tuple[float, ...], survivors: tuple[float, ...]) -> Derivation:
    density, reliability = (
        model.formula("pmf" if model.discrete else "pdf"),
        model.formula("reliability") if survivors else None,
    )
    factors = [
        put(f, {model.variable: exact(t)})
        for f, times in ((density, failures), (reliability, survivors))
        for t in times
    ]
    builder = Builder(Domain().where(*model.conditions), decimals=True)
    builder.define(Notation("L"), sp.Mul(*factors, evaluate=False), Message("exercise.likelihood"))
    builder.improve(sp.powsimp(sp.Mul(*factors)), "simplify")
    return builder.finish(Message("exercise.likelihood_title"), builder.line)


def _at_data(q: Question, logarithm: bool) -> tuple[Any, list[Shown]]:
    """A formula in the free parameters, or the maximum if the model is fitted."""
    if fit := q.built.fit:
        value = fit.loglik if logarithm else float(sp.exp(fit.loglik))
        return value, [
            fit,
            Note(
                display(r"\ell", tex(value))
                if logarithm
                else display("L", rf"e^{{{tex(fit.loglik)}}}", tex(value))
            ),
        ]
    sample = q.scene.sample
    if sample.n > MOST_FACTORS or sample.counted.left_censored or sample.counted.intervals:
        raise ExerciseError("authoring.long_likelihood", most=MOST_FACTORS)
    found = _product(q.model, tuple(sample.failures.tolist()), tuple(sample.right_censored.tolist()))
    if logarithm:
        builder = Builder(Domain().where(*q.model.conditions), decimals=True)
        builder.include(found.steps)
        builder.define(_LOG_LIKELIHOOD, sp.log(found.result, evaluate=False), Message("exercise.logarithm"))
        builder.improve(sp.expand_log(sp.log(found.result), force=True), "simplify")
        found = builder.finish(found.title, builder.line)
    return found.result, [found]


_SUMMED = _in_sums(0, "log_likelihood")
ASKS = {
    "likelihood": Ask(
        lambda q: _at_data(q, False)[0], lambda q: _at_data(q, False)[1], "likelihood", "model data"
    ),
    "log_likelihood": replace(
        _SUMMED,
        value=lambda q: _SUMMED.value(q) if q.part.sums else _at_data(q, True)[0],
        work=lambda q: _SUMMED.work(q) if q.part.sums else _at_data(q, True)[1],
        needs="model",
        facts=lambda _: {},
        takes="sums failure_sums",
    ),
    "score": _in_sums(1, "score"),
    "second_derivative": _in_sums(2, "score"),
    "estimator": Ask(
        lambda q: _estimator_of(q).result,
        lambda q: [_estimator_of(q)],
        "estimator",
        "model sums",
        "failure_sums parameter",
        facts=unknown_fact,
    ),
}
