"""Put the numbers last into a result that may still hold a sum."""

from dataclasses import replace

import sympy as sp

from symrel.algebra.nodes import Held
from symrel.algebra.substitute import approximate
from symrel.language import Message
from symrel.steps.builder import Builder
from symrel.steps.derivation import Derivation
from symrel.topics.definition import Definition, Values
from symrel.topics.numbers import with_numbers


def with_values(
    general: Derivation, definition: Definition, values: Values, label: sp.Expr | None
) -> Derivation:
    """As `with_numbers`. A sum with no symbol left is added up, so that the result is a number."""
    result = general.result
    if not (result.has(sp.Sum) and isinstance(result, sp.Expr) and result.free_symbols <= set(values)) or any(
        values[symbol].free_symbols for symbol in result.free_symbols
    ):
        return with_numbers(general, definition, values, label)
    # Held, or 0.1ˣ would be written as 10⁻ˣ.
    whole = {s: v if v.is_Integer or not v.is_positive else Held(v) for s, v in values.items()}
    found = with_numbers(general, definition, whole, label)
    builder = Builder(definition.domain.at(values), decimals=found.decimals)
    builder.include([*found.steps[:-1], replace(found.steps[-1], decimal=None)])
    if not (total := approximate(builder.line)).is_Number:
        return found
    builder.equal(total, "numeric", Message("counts.sum_numeric"))
    return replace(found, steps=tuple(builder.steps), result=total, conclusions=())
