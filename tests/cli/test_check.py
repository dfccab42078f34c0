import json

import pytest

from symrel.cli.app import main

WORKING = "MTTF = ∫_0^∞ e^(−λt) dt\n= [e^(−λt)/λ]_0^∞\n= 1/λ\n"


@pytest.fixture
def run(tmp_path, capsys):
    def run(text, *options, encoding="utf-8"):
        path = tmp_path / "working.txt"
        if text is not None:
            path.write_text(text, encoding=encoding)
        with pytest.raises(SystemExit) as stop:
            main(["check", str(path), *options])
        return stop.value.code, *capsys.readouterr()

    return run


def test_it_names_the_first_wrong_line_though_the_answer_is_right(run):
    status, out, _ = run(WORKING)
    assert status == 1
    assert "The first wrong line is line 2" in out
    assert "the sign has changed" in " ".join(out.split())


def test_right_working_saved_by_notepad_passes(run):
    status, out, _ = run(WORKING.replace("[", "[−"), "--lang", "pt", encoding="utf-16")
    assert status == 0
    assert "Todas as linhas" in out


def test_json_with_symbols_and_assumptions(run):
    _, out, _ = run("sqrt(mut^2)\nmu*t", "--json", "--symbols", "mu,t", "--assume", "mu real")
    assert (json.loads(out)["first_error"], json.loads(out)["verified"]) == (1, False)


@pytest.mark.parametrize(("text", "words"), [("\n# nothing\n", "no lines"), (None, "working.txt")])
def test_an_empty_or_missing_file_is_refused(run, text, words):
    status, out, err = run(text)
    assert (status, out) == (1, "")
    assert words in err
