"""`sr.table`: results side by side, with numbers written as the language writes them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from numbers import Integral, Real
from typing import Any

import numpy as np
import sympy as sp

from symrel.algebra import printing
from symrel.errors import SymrelError
from symrel.language import say
from symrel.language.message import escape


@dataclass(frozen=True, repr=False)
class Table(printing.Shown):
    columns: dict[str, list[Any]]

    def to_markdown(self) -> str:
        rows = zip_longest(*([_cell(value) for value in column] for column in self.columns.values()))
        return printing.table([escape(name) for name in self.columns], rows)

    def to_dict(self) -> dict[str, list[Any]]:
        return dict(self.columns)


def table(columns: Mapping[str, Any]) -> Table:
    """A table to show or save, from each heading to its value or its list of values.

    A value is a number, a SymPy formula, true or false, or text.
    """
    if not isinstance(columns, Mapping) or not columns:
        raise SymrelError("table.needs_columns")
    return Table({str(name): _listed(values) for name, values in columns.items()})


def _listed(values: Any) -> list[Any]:
    values = values.tolist() if hasattr(values, "tolist") else values
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def _cell(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return say("table.yes" if value else "table.no")
    if value is None or isinstance(value, sp.Basic):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return "—" if np.isnan(float(value)) else float(value)
    return escape(str(value))
