"""Lambdify formulas with our own kernels. No name that a user typed reaches the generated code."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp
from sympy.printing.numpy import NumPyPrinter

from symrel.algebra.numeric.kernels import KERNELS
from symrel.algebra.numeric.stable import stable

_ARITHMETIC = (sp.Add, sp.Mul, sp.Pow, sp.Symbol, sp.Number, sp.NumberSymbol, sp.Piecewise)
_LOGIC = (sp.Rel, sp.logic.boolalg.BooleanAtom, sp.functions.elementary.piecewise.ExprCondPair)
_MOST_TERMS = 20000

# Until one large block has been freed, glibc hands a formula's temporaries back to the system after every
# call, and faulting them in again doubles the time.
np.empty(2**20)

_NEVER_EVALUATED = (sp.betainc, sp.betainc_regularized)  # they take no `evaluate`


class _Printer(NumPyPrinter):
    def __init__(self, names: dict[type, str]) -> None:
        super().__init__({"fully_qualified_modules": False, "inline": True, "order": "none"})
        self._names = names

    def _print(self, expr: Any, **settings: Any) -> str:
        if type(expr) in self._names:
            return f"{self._names[type(expr)]}({', '.join(map(self._print, expr.args))})"
        if isinstance(expr, sp.Rational) and max(abs(expr.p), expr.q) > 2**53:
            return f"float64('{expr.evalf(20)}')"
        return str(super()._print(expr, **settings))

    def _print_Piecewise(self, expr: sp.Piecewise) -> str:
        code = "nan"
        for piece, condition in reversed(expr.args):
            value = self._print(piece)
            code = value if condition is sp.true else f"where({self._print(condition)}, {value}, {code})"
        return code


def compile_formulas(formulas: Sequence[sp.Expr], arguments: Sequence[sp.Symbol]) -> Callable | None:
    """A function of NumPy floats or arrays that lists the formulas' values, as written and unchecked.

    None if a formula holds something that floats cannot compute.
    """
    kernels = dict(KERNELS)
    calls: dict[sp.Expr, sp.Expr] = {}
    for whole in {found for formula in formulas for found in _outermost(formula)}:
        inputs = sorted(whole.free_symbols, key=sp.default_sort_key)
        if (kernel := _accumulator(whole, inputs)) is None:
            return None
        function = sp.Function(f"accumulated{len(calls)}", real=True)
        kernels[function], calls[whole] = kernel, function(*inputs)
    plain = {old: sp.Symbol(f"a{place}") for place, old in enumerate(arguments)}
    formulas = [formula.xreplace(calls) for formula in formulas]
    used = {type(node) for formula in formulas for node in sp.preorder_traversal(formula)}
    if not all(kind in kernels or issubclass(kind, _ARITHMETIC + _LOGIC) for kind in used):
        return None
    if unbound := set().union(*(formula.free_symbols for formula in formulas)) - set(plain):
        raise ValueError(f"no argument is given for {unbound}")
    names = {kind: f"k{place}" for place, kind in enumerate(kernels)}
    namespace = {**vars(np), **{names[kind]: kernel for kind, kernel in kernels.items()}}
    steps, results = _share(formulas, plain)
    return sp.lambdify(
        list(plain.values()),
        results,
        modules=[namespace],
        printer=_Printer(names),
        cse=lambda results: (steps, results),
        use_imps=False,
        docstring_limit=0,
    )


def _share(formulas: Sequence[sp.Expr], names: dict[sp.Basic, sp.Basic]) -> tuple[list, list]:
    """One assignment for each distinct subformula. `sympy.cse` would regroup sums, and is slower."""
    names = dict(names)
    steps: list[tuple[sp.Symbol, sp.Basic]] = []

    def name(expr: sp.Basic) -> sp.Basic:
        if expr.args and expr not in names:
            if isinstance(expr, sp.Piecewise):
                parts = [(name(piece), name(condition)) for piece, condition in expr.args]
            else:
                parts = [_reciprocal(part, name) if expr.is_Mul else name(part) for part in expr.args]
            step = (
                expr.func(*parts) if isinstance(expr, _NEVER_EVALUATED) else expr.func(*parts, evaluate=False)
            )
            names[expr] = sp.Symbol(f"s{len(steps)}")
            steps.append((names[expr], step))
        return names.get(expr, expr)

    return steps, [name(formula) for formula in formulas]


def _reciprocal(factor: sp.Expr, name: Callable) -> sp.Expr:
    """A factor 1/x stays a division, which rounds once."""
    return 1 / name(factor.base) if factor.is_Pow and factor.exp == -1 else name(factor)


def _outermost(expr: sp.Basic) -> set[sp.Basic]:
    if isinstance(expr, sp.Integral | sp.Sum):
        return {expr}
    return set().union(*map(_outermost, expr.args))


def _accumulator(whole: sp.Integral | sp.Sum, inputs: list[sp.Symbol]) -> Callable | None:
    """The kernel of a definite integral or a sum, as a function of `inputs`."""
    if len(whole.limits) > 1 or len(whole.limits[0]) < 3:
        return None
    variable, *limits = whole.limits[0]
    running = sp.Dummy(**variable.assumptions0)
    body = compile_formulas([stable(whole.function.xreplace({variable: running}))], [running, *inputs])
    ends = compile_formulas(limits, inputs)
    if body is None or ends is None:
        return None
    accumulate: Callable = _integrate if isinstance(whole, sp.Integral) else _add_up
    return lambda *values: accumulate(lambda *point: body(*point)[0], *ends(*values), values)


def _integrate(integrand: Callable, lower: Any, upper: Any, values: tuple) -> Any:
    from scipy.integrate import tanhsinh

    def broadcast(x: Any, *rest: Any) -> Any:
        return integrand(x, *rest) + np.zeros_like(x)

    found = tanhsinh(
        broadcast, lower * 1.0, upper * 1.0, args=values, rtol=1e-14, atol=0, minlevel=4, maxlevel=8
    )
    trusted = (found.success & (np.abs(found.integral) > 1e-290)) | (lower == upper)
    return np.where(trusted, found.integral, np.nan)


def _add_up(term: Callable, first: Any, last: Any, values: tuple) -> Any:
    """Add ever longer runs of terms, until each sum has ended or its terms have died away."""
    first, last, *point = (x[..., None] for x in np.broadcast_arrays(first * 1.0, last * 1.0, *values))
    total = size = np.zeros(first.shape[:-1])
    start, run = 0, 32
    while True:
        index = first + np.arange(start, start + run)
        terms = np.where(index <= last, term(index, *point), 0)
        added = np.abs(terms).sum(axis=-1)
        total, size, start = total + terms.sum(axis=-1), size + added, start + run
        ended = (index >= last)[..., -1] | (np.isinf(last[..., 0]) & (added < 1e-18 * size)) | np.isnan(total)
        if ended.all() or start >= _MOST_TERMS:
            return np.where(ended & (np.abs(total) > 1e-4 * size + 1e-290), total, np.nan)
        run = max(1, min(start, 10**6 // total.size))
