import json

import pytest

from symrel.cli.app import main

FILE = """format = 1
title = "Mine"
statement = "The rate is {{a}}."
given.a = { value = 2, choices = [%s] }
model = { family = "exponential", rate = "a" }
part = [{ ask = "mttf", text = "MTTF?" }]
"""


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["exercises", *map(str, arguments)])
    return stop.value.code, *capsys.readouterr()


def test_it_lists_the_bundled_exercises(capsys):
    status, out, _ = run(capsys, "--json", "--lang", "pt")
    rows = {row["name"]: row for row in json.loads(out)["exercises"]}
    assert status == 0
    assert "Rayleigh" in rows["rayleigh-mle"]["title"]


def test_it_checks_a_file_and_shows_the_range_of_answers(capsys, tmp_path):
    (path := tmp_path / "mine.toml").write_text(FILE % "2, 4", encoding="utf-8")
    status, out, _ = run(capsys, path)
    assert status == 0
    assert "0.25 to 0.5" in out and "No fault" in out


def test_a_range_that_gives_no_valid_variant_fails(capsys, tmp_path):
    (path := tmp_path / "mine.toml").write_text(FILE % "-1", encoding="utf-8")
    status, out, _ = run(capsys, path, "--variants", 1, "--json")
    assert status == 1
    assert "mine.toml, key model" in json.loads(out)[0]["problems"][0]


def test_a_missing_file_is_refused_in_a_sentence(capsys):
    status, out, err = run(capsys, "absent.toml")
    assert (status, out) == (1, "")
    assert "no exercise or file “absent.toml”" in err
