"""The functions that stable formulas are made of.

SymPy never rewrites these, so a formula is computed just as it was arranged. Each knows its sign and its
derivative; `kernels` computes it.
"""

import sympy as sp
from sympy.core.function import ArgumentIndexError


class Primitive(sp.Function):
    is_real = True

    @classmethod
    def _should_evalf(cls, _: sp.Expr) -> int:
        return -1

    def _eval_evalf(self, prec: int) -> None:
        return None


class Exp(Primitive):
    is_positive = True

    @classmethod
    def eval(cls, x: sp.Expr) -> sp.Expr | None:
        return sp.S.One if x == 0 else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return self


class Log(Primitive):
    @classmethod
    def eval(cls, x: sp.Expr) -> sp.Expr | None:
        return {sp.S.One: sp.S.Zero, sp.S.Zero: -sp.oo}.get(x)

    def _eval_derivative(self, x: sp.Symbol) -> sp.Expr:
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(self.args[0]) if factor.has(x))
        return sp.Add(*(n * base.diff(x) / base + n.diff(x) * Log(base) for base, n in powers))


class _KeepsSign(Primitive):
    def _eval_is_extended_positive(self) -> bool | None:
        return self.args[0].is_extended_positive

    def _eval_is_extended_negative(self) -> bool | None:
        return self.args[0].is_extended_negative


class Expm1(_KeepsSign):
    """eˣ − 1"""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Exp(self.args[0])


class Log1p(_KeepsSign):
    """ln(1 + x)"""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 1 / (1 + self.args[0])


class Log1mExp(Primitive):
    """ln(1 − eˣ)"""

    is_negative = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -Exp(self.args[0] - self)


class Log1pExp(Primitive):
    """ln(1 + eˣ)"""

    is_positive = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Exp(-Log1pExp(-self.args[0]))


class LogGamma(Primitive):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.polygamma(0, self.args[0])


class LogPhi(Primitive):
    is_negative = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Exp(-(self.args[0] ** 2) / 2 - self) / sp.sqrt(2 * sp.pi)


class Largest(Primitive):
    """The exponent taken out of a sum of exponentials. Any value would do, so it counts as a constant."""

    def _eval_derivative(self, x: sp.Symbol) -> sp.Expr:
        return sp.S.Zero


class _IncompleteGamma(Primitive):
    """There is no usable closed form for the derivative in the first argument."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex == 1:
            raise ArgumentIndexError(self, argindex)
        a, x = self.args
        return self._slope((a - 1) * Log(x) - x - LogGamma(a))

    def _slope(self, log_density: sp.Expr) -> sp.Expr:
        raise NotImplementedError


class GammaP(_IncompleteGamma):
    """γ(a, x)/Γ(a)"""

    is_positive = True

    def _slope(self, log_density: sp.Expr) -> sp.Expr:
        return Exp(log_density)


class GammaQ(_IncompleteGamma):
    """Γ(a, x)/Γ(a)"""

    is_positive = True

    def _slope(self, log_density: sp.Expr) -> sp.Expr:
        return -Exp(log_density)


class LogGammaP(_IncompleteGamma):
    is_negative = True

    def _slope(self, log_density: sp.Expr) -> sp.Expr:
        return Exp(log_density - self)


class LogGammaQ(_IncompleteGamma):
    is_negative = True

    def _slope(self, log_density: sp.Expr) -> sp.Expr:
        return -Exp(log_density - self)


class Size(Primitive):
    """|x|, without SymPy's costly search for its sign."""

    is_nonnegative = True

    @classmethod
    def eval(cls, x: sp.Expr) -> sp.Expr | None:
        return abs(x) if x.is_Number else None


class UnlessUnderflow(Primitive):
    """UnlessUnderflow(x, error) is the error of x, or 0 where eˣ underflows whatever that error."""
