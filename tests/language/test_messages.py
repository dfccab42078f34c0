import pickle
import re
from pathlib import Path

import pytest

import symrel as sr
from symrel.language import LANGUAGES, Message, number, using
from symrel.language.message import CATALOGUES, catalogue

AREAS = sorted(path.stem for path in CATALOGUES.glob("*.toml"))


def placeholders(template):
    return set(re.findall(r"\{([a-z][a-z0-9_]*)\}", re.sub(r"\$[^$]*\$", "", template)))


@pytest.mark.parametrize("area", AREAS)
def test_every_message_has_both_languages_and_the_same_arguments(area):
    for name, entry in catalogue(area).items():
        assert sorted(entry) == sorted(LANGUAGES), name
        assert placeholders(entry["en"]) == placeholders(entry["pt"]), name


def test_every_key_in_the_source_is_in_a_catalogue():
    call = re.compile(r'(?:Message|say|Error)\(\s*"([a-z_]+)\.([a-z0-9_]+)"')
    sources = Path(sr.__file__).parent.rglob("*.py")
    keys = {key for path in sources for key in call.findall(path.read_text(encoding="utf-8"))}
    assert keys
    assert [key for key in keys if key[1] not in catalogue(key[0])] == []


def test_users_text_stays_text_in_markdown():
    assert r"\<b\>\$x\$" in Message("general.unknown_language", code="<b>$x$", known=[]).to_markdown()


@pytest.mark.parametrize(
    ("value", "written"), [(0.002, "0,002"), (1234567.8, "1234568"), (-2.5e-6, "−2,5e−6"), (500.0, "500")]
)
def test_portuguese_numbers(value, written):
    with using("pt"):
        assert number(value) == written


def test_a_refusal_speaks_the_current_language_and_crosses_processes():
    with pytest.raises(sr.SymrelError, match="no language") as caught:
        sr.set_language("fr")
    sr.set_language("pt-BR")
    assert "idioma “fr”" in str(pickle.loads(pickle.dumps(caught.value)))
