import math
import re
from xml.etree import ElementTree

import pytest

import symrel as sr


def gaps(text):
    """Each gap's weight, kind and answers."""
    return [
        (int(w), kind, body.split("~")) for w, kind, body in re.findall(r"\{(\d+):([A-Z]+):([^}]*)\}", text)
    ]


def number(answer):
    value, margin = re.match(r"(?:=|%0%)([^:]+):([^#]+)", answer).groups()
    return float(value), float(margin)


def test_each_variant_has_its_own_right_answers_and_misconceptions(course, tmp_path):
    quiz = ElementTree.parse(sr.export(course.sheet, tmp_path / "quiz.xml", variants=3)).getroot()
    assert [question.get("type") for question in quiz] == ["category", "cloze", "cloze", "cloze"]
    for question in quiz[1:]:
        text = question.find("questiontext/text").text
        (m, x), t = course.givens(text), float(re.search(r"\\\(t = ([\d.]+)\\\)", text)[1])
        formula, mission, trend, *table = found = gaps(text)
        assert [weight for weight, _, _ in found] == [4, 3, 1, 1, 1]
        assert number(formula[2][0])[0] == pytest.approx(math.exp(-t / m)) and 0.001 < math.exp(-t / m) < 0.9
        value, margin = number(mission[2][0])
        assert value == pytest.approx(math.exp(-x / m)) and 0 < margin <= 0.0101 * value
        [complement] = [each for each in mission[2][1:] if number(each)[0] == pytest.approx(1 - value)]
        assert complement.startswith("%0%") and "failing" in complement.partition("#")[2]
        assert [option for option in trend[2] if option.startswith("=")] == ["=constant"]
        assert number(table[1][2][0])[0] == pytest.approx(1 - math.exp(-1000 / m))


def test_an_authors_text_stays_text_and_solutions_come_if_asked(course, tmp_path):
    text = (course.folder / "radio.toml").read_text(encoding="utf-8")
    (tmp_path / "radio.toml").write_text(text.replace("Trend?", "<b> & {1:NUMERICAL:=1}"), encoding="utf-8")
    quiz = ElementTree.parse(
        sr.export(tmp_path / "radio.toml", tmp_path / "q.xml", variants=1, solutions=True)
    )
    body = quiz.find("question/questiontext/text").text
    assert "<b>" not in body and len(gaps(body)) == 5
    assert "Answer:" in quiz.find("question/generalfeedback/text").text


@pytest.mark.parametrize(("name", "variants"), [("q.pdf", None), ("q.xml", 0), ("q.ipynb", 3)])
def test_refusals(course, tmp_path, name, variants):
    with pytest.raises(sr.SymrelError, match=r"Moodle|from 1 to"):
        sr.export(course.sheet, tmp_path / name, variants=variants)


def test_a_question_worth_nothing_is_refused_as_moodle_needs_a_gap(tmp_path):
    sheet = tmp_path / "sheet.toml"
    sheet.write_text(
        'format = 1\ntitle = "t"\n[[exercise]]\nname = "radar-constant-rate"\npoints = 0', "utf-8"
    )
    with pytest.raises(sr.SymrelError, match="q1"):
        sr.export(sheet, tmp_path / "q.xml")
