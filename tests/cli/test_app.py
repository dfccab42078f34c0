import io
import json
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated

import pytest
import typer

import symrel as sr
from symrel.algebra.printing import Math, Shown
from symrel.cli import app
from symrel.cli.output import Format, Json, Output, show

REAL_COMMANDS = list(app.COMMANDS)


class Result(Shown):
    def to_markdown(self):
        return rf"### Rate $\lambda$ = {Math(0.5).to_markdown()}"

    def to_dict(self):
        return {"λ": 0.5, "mean": float("inf"), "mode": float("nan")}


def sample(
    file: Annotated[Path | None, typer.Argument()] = None,
    json: Json = False,
    output: Output = None,
    format: Format = None,
) -> None:
    if file:
        file.read_bytes()
    show(Result(), json=json, output=output, format=format)


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.setitem(sys.modules, "symrel.cli.sample", SimpleNamespace(sample=sample))
    monkeypatch.setattr(app, "COMMANDS", [*REAL_COMMANDS, "sample"])
    monkeypatch.chdir(tmp_path)

    def run(line):
        with pytest.raises(SystemExit) as ended:
            app.main(line.split())
        return SimpleNamespace(status=ended.value.code, **capsys.readouterr()._asdict())

    return run


def test_version(run):
    assert run("--version").out == f"symrel {sr.__version__}\n"


@pytest.mark.parametrize("line", ["sample --lang pt", "--lang pt sample", "sample --lang=pt-BR"])
def test_language_lasts_for_the_command_only(run, line):
    assert "λ = 0,5" in run(line).out
    assert "λ = 0.5" in run("sample").out


def test_help_is_translated(run):
    assert "Imprime JSON" in run("sample --help --lang pt").out


@pytest.mark.parametrize("name", REAL_COMMANDS)
def test_every_command_and_parameter_has_help(name):
    command = typer.main.get_command(app.build([name])).commands[name]
    assert command.short_help
    assert [parameter.name for parameter in command.params if not parameter.help] == []


def test_json_is_strict(run):
    assert json.loads(run("sample --json").out) == {"λ": 0.5, "mean": "inf", "mode": None}


def test_formats(run):
    assert run("sample --format markdown").out == Result().to_markdown() + "\n"
    assert run("sample --format latex").out.startswith(r"\documentclass")


@pytest.mark.parametrize(
    ("options", "start"),
    [("-o a.html", "<!DOCTYPE"), ("-o a.json", "{"), ("--json -o a.out", "{"), ("-o a.txt", "Rate λ")],
)
def test_output_to_a_file(run, options, start):
    done = run(f"sample {options}")
    assert (done.status, done.out) == (0, "")
    assert Path(options.split()[-1]).read_text(encoding="utf-8").startswith(start)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("absent.csv", "no file or folder “absent.csv”"),
        ("absent.csv --lang pt", "Não existe"),
        ("--lang fr", "no language “fr”"),
        ("-o a.xyz", ".pdf"),
        ("--json --format latex", "Leave one"),
        ("--json -o a.pdf", "does not match"),
    ],
)
def test_a_refusal_is_one_line_on_stderr(run, options, words):
    done = run(f"sample {options}")
    assert (done.status, done.out, done.err.count("\n")) == (1, "", 1)
    assert words in done.err


@pytest.mark.parametrize(("options", "written"), [("", b"Rate lambda"), ("--json", rb'"\u03bb"')])
def test_a_narrow_code_page(run, monkeypatch, options, written):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    run(f"sample {options}")
    assert written in stream.buffer.getvalue()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("smaple", "Begin with one of"),
        ("sample --jsno", "Did you mean --json?"),
        ("sample --zzz --lang pt", "Não existe a opção --zzz"),
        ("sample -o", "lacks its value"),
        ("sample --format word", "The value of --format"),
        ("sample a b", "Put quotes"),
    ],
)
def test_arguments_that_cannot_be_read(run, line, words):
    done = run(line)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert words in done.err
