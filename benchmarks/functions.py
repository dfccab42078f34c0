"""R and h on a million points, beside scipy.stats. Run: python benchmarks/functions.py"""

import math
from timeit import repeat

import numpy as np
from scipy import stats

import symrel as sr

PAIRS = {
    "exponential": (sr.Exponential(rate=0.01), stats.expon(scale=100)),
    "Weibull": (sr.Weibull(shape=1.8, scale=115), stats.weibull_min(1.8, scale=115)),
    "Rayleigh": (sr.Rayleigh(sigma=80), stats.rayleigh(scale=80)),
    "gamma": (sr.Gamma(shape=2.5, rate=0.02), stats.gamma(2.5, scale=50)),
    "Erlang": (sr.Erlang(shape=4, rate=0.04), stats.erlang(4, scale=25)),
    "normal": (sr.Normal(mu=100, sigma=15), stats.norm(100, 15)),
    "lognormal": (sr.Lognormal(mu=4.5, sigma=0.7), stats.lognorm(0.7, scale=math.exp(4.5))),
}


def milliseconds(function, times):
    return 1000 * min(repeat(lambda: function(times), number=1, repeat=5))


def main():
    print("| Model | Function | symrel (ms) | SciPy (ms) | Ratio |\n|:--|:--|--:|--:|--:|")
    for name, (model, peer) in PAIRS.items():
        times = peer.rvs(10**6, random_state=1)
        rivals = {
            "R": (model.reliability, peer.sf),
            "h": (model.hazard, lambda t, p=peer: p.pdf(t) / p.sf(t)),
        }
        for letter, (ours, theirs) in rivals.items():
            np.testing.assert_allclose(ours(times), theirs(times), rtol=1e-9)
            mine, other = milliseconds(ours, times), milliseconds(theirs, times)
            print(f"| {name} | {letter} | {mine:.0f} | {other:.0f} | {mine / other:.2f} |")


if __name__ == "__main__":
    main()
