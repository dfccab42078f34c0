"""Nodes for powers and for the elementary and special functions."""

from collections.abc import Callable, Sequence
from typing import Any

import mpmath as mp
from mpmath import libmp as lm

from symrel.algebra.evaluate.raw import (
    LARGEST,
    METER,
    SLACK,
    Env,
    Node,
    NotReal,
    Raw,
    Unsettled,
    size,
)
from symrel.algebra.nodes import normal_quantile


def _beyond(env: Env, small: bool) -> Raw:
    env[METER].rough = True
    return lm.fzero if small else lm.finf


def exponential(argument: Node) -> Node:
    def node(env: Env, prec: int) -> Raw:
        x = argument(env, prec)
        if x[1] and size(x) > SLACK:
            if size(x) > LARGEST:
                return _beyond(env, small=bool(x[0]))
            x = argument(env, prec + size(x))
        return lm.mpf_exp(x, prec)

    return node


def whole_power(base: Node, exponent: int) -> Node:
    extra = max(0, abs(exponent).bit_length() - SLACK)
    if extra > LARGEST:
        raise Unsettled
    return lambda env, prec: lm.mpf_pow_int(base(env, prec + extra), exponent, prec)


def power(base: Node, exponent: Node) -> Node:
    def node(env: Env, prec: int) -> Raw:
        b, e = base(env, prec), exponent(env, prec)
        if b[1] and e[1]:
            extra = size(e) + abs(size(b)).bit_length()
            if extra > LARGEST:
                return exponential(lambda env, prec: lm.mpf_mul(e, logarithm(base)(env, prec)))(env, prec)
            if extra > SLACK:
                prec += extra
                b, e = base(env, prec), exponent(env, prec)
        return lm.mpf_pow(b, e, prec)

    return node


def _near_zeros(function: Callable[[Raw, int], Raw], argument: Node) -> Node:
    """A function that is 0 at an ordinary argument: near there it needs more of the argument's bits."""

    def node(env: Env, prec: int) -> Raw:
        bits, meter = prec, env[METER]
        while True:
            x = argument(env, bits)
            if x[1] and size(x) > LARGEST and function is not lm.mpf_log:
                raise Unsettled
            value = function(x, bits)
            if not x[1]:
                return value
            reach = 0 if function is lm.mpf_log else size(x)
            lost = reach - size(value) if value[1] else bits
            if bits - lost >= prec - SLACK:
                return value
            if bits >= meter.bits:
                return _beyond(env, small=True)
            bits = min(meter.bits, 3 * bits if lost > bits - 16 else prec + lost + SLACK)

    return node


def logarithm(argument: Node) -> Node:
    return _near_zeros(lm.mpf_log, argument)


def _upper_gamma(s: mp.mpf, x: mp.mpf) -> mp.mpf:
    if s > 0 and 0 <= x < min(s, 1) / 2:
        return mp.gamma(s) - mp.gammainc(s, 0, x)
    if 0 < x < mp.eps:  # mpmath would first try a series in 1/x
        leading = -mp.log(x) - mp.euler if s == 0 else -(x**s) / s
        return leading if mp.isint(s) else mp.gamma(s) + leading
    return mp.gammainc(s, x) if x != mp.inf else mp.mpf(0)


def _binomial(n: mp.mpf, k: mp.mpf) -> mp.mpf:
    if k in (0, n):  # its logarithm is asked for at ever more digits
        return mp.mpf(1)
    return mp.mpf(0) if mp.isint(n) and mp.isint(k) and 0 <= n < k else mp.binomial(n, k)


def _polygamma(order: mp.mpf, x: mp.mpf) -> mp.mpf:
    if not mp.isint(order) or not 0 <= order <= 50:
        raise Unsettled
    return mp.psi(int(order), x)


def _lambert(x: mp.mpf, branch: mp.mpf = 0) -> mp.mpf:
    return mp.lambertw(x, int(branch))


_PERIODIC = {"sin": lm.mpf_sin, "cos": lm.mpf_cos, "tan": lm.mpf_tan}
_AS_IN_MPMATH = (
    "asin acos atan atan2 acot asec acsc cot sec csc sinh cosh tanh coth sech csch asinh acosh atanh acoth "
    "gamma loggamma factorial beta erf erfc erfi erfinv expint zeta polylog harmonic floor sign "
    "besseli besselj besselk bessely"
)
_SPECIAL: dict[str, Callable[..., Any]] = {name: getattr(mp, name) for name in _AS_IN_MPMATH.split()} | {
    "Abs": abs,
    "Max": max,
    "Min": min,
    "re": lambda x: x,
    "Held": lambda x: x,
    "ceiling": mp.ceil,
    "Mod": mp.fmod,
    "Heaviside": lambda x, at_zero=0.5: mp.mpf(at_zero if x == 0 else x > 0),
    "Phi": mp.ncdf,
    "PhiInverse": normal_quantile,
    "erfcinv": lambda x: -normal_quantile(x / 2) / mp.sqrt(2),
    "uppergamma": _upper_gamma,
    "lowergamma": lambda s, x: mp.gammainc(s, 0, x),
    "betainc": mp.betainc,
    "betainc_regularized": lambda a, b, x, y: mp.betainc(a, b, x, y, regularized=True),
    "binomial": _binomial,
    "RisingFactorial": mp.rf,
    "FallingFactorial": mp.ff,
    "polygamma": _polygamma,
    "Ei": mp.ei,
    "Si": mp.si,
    "Ci": mp.ci,
    "LambertW": _lambert,
}
# Series in these functions' first arguments (their orders) take too long past this many bits.
_ORDER_BITS = {"uppergamma": 20, "lowergamma": 20, "expint": 12, "polylog": 8, "zeta": 10}
_ORDER_BITS |= dict.fromkeys(
    ["betainc", "betainc_regularized", "besseli", "besselj", "besselk", "bessely"], 12
)
_CHEAP = {"Abs", "Max", "Min", "re", "Held", "sign", "Heaviside", "atan"}
_SATURATING = {"Phi", "erf", "erfc", "tanh", "uppergamma", "lowergamma", "expint", "Ei"}
_MOST_BITS = 120
_TINY = 20_000  # bits; the series for these functions would hold 1/x as a whole number


def _call(name: str, values: Sequence[Raw], prec: int) -> Raw:
    try:
        with mp.workprec(prec):
            value = _SPECIAL[name](*map(mp.mp.make_mpf, values))
    except (lm.NoConvergence, OverflowError, RecursionError, NotImplementedError) as error:
        raise Unsettled from error
    if isinstance(value, mp.mpc):
        if value.imag:
            raise NotReal
        value = value.real
    return mp.mpf(value)._mpf_ if not isinstance(value, mp.mpf) else value._mpf_


def function(name: str, arguments: Sequence[Node]) -> Node:
    if name in _PERIODIC:
        return _near_zeros(_PERIODIC[name], arguments[0])
    if name not in _SPECIAL:
        raise Unsettled

    def node(env: Env, prec: int) -> Raw:
        values = [argument(env, prec) for argument in arguments]
        if name in _CHEAP:
            return _call(name, values, prec)
        env[METER].spend(2 + prec**2 // 5000)
        if values[0][1] and size(values[0]) > _ORDER_BITS.get(name, LARGEST):
            raise Unsettled
        if name in _ORDER_BITS and any(value[1] and size(value) < -_TINY for value in values):
            env[METER].rough = True
            values = [lm.fzero if value[1] and size(value) < -_TINY else value for value in values]
            return _call(name, values, prec)
        largest = max((size(value) for value in values if value[1]), default=0)
        if largest > _MOST_BITS:
            if name not in _SATURATING or not values[-1][1] or size(values[-1]) < largest:
                raise Unsettled
            env[METER].rough = True
            values[-1] = lm.fninf if values[-1][0] else lm.finf
        elif 2 * largest > SLACK:
            prec += 2 * largest
            values = [argument(env, prec) for argument in arguments]
        return _call(name, values, prec)

    return node
