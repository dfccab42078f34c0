"""What `model.derive` has for lifetimes and counts alike."""

from typing import Any

import sympy as sp

from symrel.models.arguments import read
from symrel.models.model import Model


class Deriver:
    def __init__(self, model: Model) -> None:
        self._model, self._definition, self._values = model, model._definition, model._values

    def _read(self, argument: Any) -> sp.Expr:
        """A time, level or order. A parameter's letter in it means that parameter."""
        expr = read(argument, "argument", self._definition.letters, infinite=True)
        return expr.xreplace(self._values)

    def __repr__(self) -> str:
        return f"derive: {', '.join(name for name in dir(self) if not name.startswith('_'))}"
