"""The quantities that lifetimes and counts both have: formulas while symbols remain, else numbers."""

from typing import Any

import sympy as sp

from symrel.algebra.evaluate import evaluate
from symrel.algebra.nodes import presentable
from symrel.algebra.substitute import put_whole
from symrel.errors import ModelError
from symrel.models.arguments import check_probability, floats, is_formula, read
from symrel.models.model import Model
from symrel.steps.derivation import Derivation


class Distribution(Model):
    @property
    def derive(self) -> Any:
        """The derivation of each quantity, under the same name and with the same arguments."""
        raise NotImplementedError

    def _symbolic(self, *arguments: Any) -> bool:
        """Whether the answer must be a formula."""
        formulas = (read(a, "t", infinite=True) for a in arguments if is_formula(a))
        return (
            bool(self.parameters)
            or any(a is None for a in arguments)
            or any(f.free_symbols for f in formulas)
        )

    def _answer(self, derivation: Derivation) -> Any:
        """A derivation's result: a float if no symbol remains, in the model or in the result."""
        result = derivation.result
        if not derivation.verified:
            raise ModelError("models.unverified")
        if not isinstance(result, sp.Expr):
            raise ModelError(
                "models.no_formula",
                names=sorted(s.name for s in result.free_symbols if s in self._definition.symbols)
                or list(self.parameters),
            )
        return result if self.parameters or result.free_symbols else float(evaluate(result))

    def _at(self, name: str, t: Any) -> Any:
        if t is None:
            return presentable(put_whole(self._general(name), self._values))
        if self._symbolic(t) and (is_formula(t) or not hasattr(t, "__len__")):
            return getattr(self.derive, "pmf" if self.discrete and name == "pdf" else name)(t).result
        return self._numbers.at(name, floats(t))

    def cdf(self, t: Any = None) -> Any:
        """F(t) = P(T ≤ t). With no argument, the formula inside the support."""
        return self._at("cdf", t)

    def reliability(self, t: Any = None) -> Any:
        """R(t) = P(T > t). With no argument, the formula inside the support."""
        return self._at("reliability", t)

    def hazard(self, t: Any = None) -> Any:
        """h(t) = f(t)/R(t); for a count, P(X = t)/P(X ≥ t)."""
        return self._at("hazard", t)

    def cumulative_hazard(self, t: Any = None) -> Any:
        """H(t) = −ln R(t)."""
        return self._at("cumulative_hazard", t)

    def probability(self, a: Any, b: Any) -> Any:
        """P(a ≤ T ≤ b)."""
        if self._symbolic(a, b):
            return self._answer(self.derive.probability(a, b))
        low, high = floats(a), floats(b)
        if isinstance(low, float) and isinstance(high, float) and low > high:
            raise ModelError("models.bad_interval", low=low, high=high)
        return self._numbers.probability(low, high)

    def quantile(self, p: Any = None) -> Any:
        """The time by which a fraction p has failed."""
        if self._symbolic(p):
            return self._answer(self.derive.quantile(p))
        check_probability(p := floats(p))
        return self._numbers.quantile(p, self._inverse_for(getattr(p, "size", 1)))

    def life(self, reliability: Any = None) -> Any:
        """The design life: the time at which R has fallen to `reliability`."""
        if self._symbolic(reliability):
            return self._answer(self.derive.life(reliability))
        check_probability(reliability := floats(reliability))
        return self._numbers.life(reliability, self._inverse_for(getattr(reliability, "size", 1)))

    def median(self) -> Any:
        return self._answer(self.derive.median()) if self.parameters else self.quantile(0.5)

    def mode(self) -> Any:
        return self._answer(self.derive.mode())

    def mean(self) -> Any:
        """The mean. It is ∞ if its integral or sum diverges."""
        return self.moment(1)

    def moment(self, order: Any) -> Any:
        """The raw moment E[T^order]."""
        return self._answer(self.derive.moment(order))

    def variance(self) -> Any:
        return self._answer(self.derive.variance())

    def std(self) -> Any:
        """The standard deviation."""
        return self._answer(self.derive.std())

    def mgf(self, s: Any = None) -> Any:
        """The moment generating function E[e^(sT)]. Its derivation gives the domain."""
        derivation = self.derive.mgf(s)
        if s is None and derivation.result is sp.oo:
            raise ModelError("topics.no_mgf")
        return self._answer(derivation)
