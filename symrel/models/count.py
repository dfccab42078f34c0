"""A count, given by its probability mass function."""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from symrel.language import Message
from symrel.models.quantities import Distribution


class Count(Distribution):
    def __init__(
        self, *, pmf: Any, support: Any = None, assume: Iterable[str] | str = (), variable: Any = None
    ) -> None:
        from symrel.models.typed import typed_definition

        self._name = Message("models.count")
        self._set(typed_definition("pdf", pmf, support, assume, variable, discrete=True), {}, {})

    def _validate(self) -> None:
        pass

    def _general(self, name: str) -> sp.Expr:
        d, k = self._definition, sp.Symbol("j", integer=True)
        x, p = d.variable, d.pieces[0].formula
        tail = sp.Sum(p.xreplace({x: k}), (k, x + 1, d.high))
        cdf = sp.Sum(p.xreplace({x: k}), (k, d.low, x))
        return {"pdf": p, "cdf": cdf, "reliability": tail, "hazard": p / (p + tail)}.get(name, -sp.log(tail))

    def pmf(self, x: Any = None) -> Any:
        return self._at("pdf", x)
