from decimal import Decimal
from fractions import Fraction
from math import inf, nan

import numpy as np
import pandas as pd
import pytest

import symrel as sr


@pytest.mark.parametrize(
    "given",
    [
        [3, 1.5, 3],
        np.array([[3], [1.5], [3]]),
        pd.Series([3, 1.5, 3], dtype="Float64"),
        pd.DataFrame({"time": [3, 1.5, 3]}),
        iter([3, 1.5, 3]),
        [Decimal(3), Fraction(3, 2), 3],
        {3: 2, 1.5: 1, 9: 0},
    ],
)
def test_sources_of_times(given):
    assert sorted(sr.Sample(given).failures) == [1.5, 3, 3]


def test_each_kind_is_listed_by_its_count():
    s = sr.Sample([5], {7: 2}, [1], [(1, 2), (2, 4, 2), (9, inf)])
    assert (len(s), s.complete) == (8, False)
    assert s.right_censored.tolist() == [7, 7, 9]
    assert s.intervals.tolist() == [[1, 2], [2, 4], [2, 4]]
    assert s.to_dict()["intervals"] == [[1, 2, 1], [2, 4, 2]]
    assert s == sr.Sample([5], [9, 7, 7], [1], {(2, 4): 2, (1, 2): 1})


def test_grouped_data_keep_their_empty_classes():
    s = sr.Sample.grouped([0, 5, 10, 15], [2, 0, 1], survivors=3)
    assert s.edges.tolist() == [0, 5, 10, 15]
    assert s == sr.Sample(right_censored={15: 3}, intervals=[(0, 5, 2), (10, 15)])


def test_a_sample_does_not_change_with_its_source():
    times = np.array([1.0, 2.0])
    s = sr.Sample(times)
    times[0] = 9
    assert s.failures.tolist() == [1, 2]
    with pytest.raises(ValueError, match="read-only"):
        s.failures[0] = 9


def test_huge_counts_are_kept_as_counts():
    s = sr.Sample({5: 10**12}, {9: 10**12})
    assert sr.kaplan_meier(s).reliability.tolist() == [0.5]
    with pytest.raises(sr.SymrelError, match="one by one"):
        _ = s.failures


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: sr.Sample([]), "empty"),
        (lambda: sr.Sample("times.csv"), "read_sample"),
        (lambda: sr.Sample([1, "2,5"]), "“2,5”"),
        (lambda: sr.Sample([1, nan]), "number 2"),
        (lambda: sr.Sample([1], [None]), "right_censored"),
        (lambda: sr.Sample([1, 2], [True, False]), "True"),
        (lambda: sr.Sample(np.array(["2024-01-01"], dtype="datetime64[D]")), "2024"),
        (lambda: sr.Sample([[1, 2], [3, 4]]), "one column"),
        (lambda: sr.Sample({1: 0.5}), "whole number"),
        (lambda: sr.Sample({1: -1}), "whole number"),
        (lambda: sr.Sample(intervals=[(3, 2)]), "from 3 to 2"),
        (lambda: sr.Sample(intervals=[3, 4]), "each interval"),
        (lambda: sr.Sample.grouped([0, 5], [1, 2]), "one edge more"),
        (lambda: sr.Sample.grouped([0, 5, 5], [1, 2]), "rising"),
        (lambda: sr.Sample.grouped([0, inf], [1], survivors=1), "no end"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(sr.SymrelError, match=cause):
        make()
