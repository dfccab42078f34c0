import numpy as np
import pytest

import symrel as sr


def rows(table):
    return [[cell.strip() for cell in line[1:-1].split(" | ")] for line in table.to_markdown().splitlines()]


def test_each_kind_of_value_follows_the_language():
    table = sr.table(
        {"x": np.array([0.25, np.nan]), "n": range(2), "ok": np.array([True, False]), "f": sr.parse("t^2")}
    )
    sr.set_language("pt")
    assert rows(table)[2:] == [["$0{,}25$", "0", "sim", "$t^{2}$"], ["—", "1", "não", ""]]


def test_text_stays_text():
    assert rows(sr.table({"$a$": "<b>"}))[::2] == [[r"\$a\$"], [r"\<b\>"]]


@pytest.mark.parametrize("columns", [{}, [1, 2], None])
def test_anything_but_columns_is_refused(columns):
    with pytest.raises(sr.SymrelError, match="dict"):
        sr.table(columns)
