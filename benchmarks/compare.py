"""Time `compare`, reading included, beside `simplify(a - b) == 0`, on the answers that SymPy can read.

Run from the checkout: python benchmarks/compare.py
Every cache of SymPy's and of ours is emptied before each pair, so neither side reuses earlier work.
"""

import json
import multiprocessing
import statistics
import sys
import time
from pathlib import Path

import sympy as sp
from sympy.core.cache import clear_cache
from sympy.parsing.sympy_parser import (
    convert_xor,
    implicit_multiplication,
    parse_expr,
    rationalize,
    standard_transformations,
)

import symrel as sr

CASES = Path(__file__).parents[1] / "tests" / "cases" / "answers.json"
TRANSFORMATIONS = (*standard_transformations, rationalize, convert_xor, implicit_multiplication)
KEPT = ("_parser", "catalogue")  # built once a process, whatever the formula
ROUNDS = 3
PATIENCE = 2  # seconds, after which a pair counts as not answered


def sympy_pair(case):
    """Both formulas as SymPy reads them, or None. Only this repository's case file is ever evaluated."""
    names = {name.replace("lambda", "lam"): sp.Symbol(name, positive=True) for name in case["symbols"]}
    known = names | {"e": sp.E, "Phi": lambda z: (1 + sp.erf(z / sp.sqrt(2))) / 2}
    try:
        pair = [
            parse_expr(case[side].replace("lambda", "lam"), dict(known), TRANSFORMATIONS)
            for side in ("student", "teacher")
        ]
        return pair if (pair[0] - pair[1]).free_symbols <= set(names.values()) else None
    except Exception:
        return None


def cold(work):
    """The least time that `work` takes with empty caches, and its result."""
    ours = [module for name, module in sys.modules.items() if name.startswith("symrel.")]
    caches = [
        f
        for module in ours
        for name, f in vars(module).items()
        if name not in KEPT and hasattr(f, "cache_clear")
    ]
    times = []
    for _ in range(ROUNDS):
        clear_cache()
        for cache in caches:
            cache.cache_clear()
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def timed_simplify(case):
    a, b = sympy_pair(case)
    return cold(lambda: sp.simplify(a - b) == 0)


def all_simplified(cases):
    """In a process of its own, which is stopped where SymPy does not finish."""
    runs = []
    while len(runs) < len(cases):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.apply(timed_simplify, [cases[0]])
            try:
                for case in cases[len(runs) :]:
                    runs.append(pool.apply_async(timed_simplify, [case]).get(ROUNDS * PATIENCE))
            except multiprocessing.TimeoutError:
                runs.append((PATIENCE, None))
    return runs


def main():
    cases = json.loads(CASES.read_text(encoding="utf-8"))
    pairs = [(case, pair) for case in cases if (pair := sympy_pair(case))]
    ours = [cold(lambda c=c: bool(sr.compare(c["student"], c["teacher"], c["symbols"]))) for c, _ in pairs]
    theirs = all_simplified([case for case, _ in pairs])
    medians = []
    print(f"{len(pairs)} of {len(cases)} pairs are readable by SymPy")
    for name, runs in (("compare, with reading", ours), ("simplify, without reading", theirs)):
        right = sum(result == case["equivalent"] for (_, result), (case, _) in zip(runs, pairs, strict=True))
        medians.append(statistics.median(seconds for seconds, _ in runs))
        slowest = max(seconds for seconds, _ in runs)
        print(
            f"{name:26} median {1000 * medians[-1]:6.2f} ms, slowest {1000 * slowest:7.1f} ms, {right} right"
        )
    print(f"compare is {medians[1] / medians[0]:.1f} times as fast")


if __name__ == "__main__":
    main()
