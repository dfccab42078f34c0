import pytest

from symrel.classroom.roster import Student, read_roster
from symrel.errors import SymrelError


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "roster.csv").write_text(text, encoding=encoding)
        return [(student.id, student.name) for student in read_roster(tmp_path / "roster.csv")]

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("id,name\n007,Aluno Três\n", "utf-8-sig"),
        ("id,name\n007.0,Aluno Três\n", "utf-8"),
        ("Turma A\n\nNome;Matrícula\nAluno  Três;007\n;\n", "cp1252"),
        ("ID\tName\n007\tAluno Três\n007\tAluno Três\n", "utf-16"),
        ('"First name","Last name","ID number","Email address"\nAluno,Três,007,a@example.org\n', "utf-8"),
        ("Nome,Sobrenome,Número de identificação,Endereço de email\nAluno,Três,007,a@example.org\n", "utf-8"),
        (
            "Student,ID,SIS User ID,Section,Quiz (1)\n,,,,Manual Posting\n    Points Possible,,,,10\n"
            'Aluno Três,007,x,A,\n"Student, Test",99,,A,\n',
            "utf-8",
        ),
    ],
)
def test_rosters_as_they_come(read, text, encoding):
    assert read(text, encoding) == [("007", "Aluno Três")]


def test_a_moodle_user_with_no_id_number_goes_by_email(read):
    roster = (
        "First name,Surname,ID number,Email address\nStudent,1,,a@example.org\nStudent,2,22,b@example.org"
    )
    assert read(roster) == [("a@example.org", "Student 1"), ("22", "Student 2")]


def test_a_comma_in_a_name_needs_no_quotes(read):
    assert read("id,name\ns1,One, Student\ns2,Two") == [("s1", "One, Student"), ("s2", "Two")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("s001,Student 1\n", "no column of student ids"),
        ("id,name\n", "from 1 to"),
        ("id,name\ns1,One\nS1,Two\n", "lines 2 and 3"),
        ("id,name\ns1,One\n,Two\n", "line 3"),
        ("id,name\n2.02E+11,One\n", "rounded"),
        ("id,name\ns1,One\nPage 1 of 1\n", "not a student"),
    ],
)
def test_refusals_name_the_cause(read, text, cause):
    with pytest.raises(SymrelError, match=cause):
        read(text)


def test_every_id_has_its_own_safe_file_name():
    ids = [
        "../x",
        "..",
        "a/b",
        "a_b",
        "a\\b",
        "C:x",
        "con",
        "NUL.txt",
        "x.",
        ".x",
        "y" * 200,
        "y" * 199,
        "=1",
    ]
    names = [Student(each).file for each in ids]
    assert len(set(names)) == len(ids)
    for name in names:
        assert not set(name) & set("/\\:") and ".." not in name and len(name) < 80
        assert name.partition(".")[0].lower() not in ("", "con", "nul")
    assert Student("a.b@example.org").file == "a.b@example.org"


def test_a_brazilian_export_keeps_its_names_and_drops_the_test_student(tmp_path):
    path = tmp_path / "turma.csv"
    path.write_text(
        "Nome do Aluno(a);Matrícula;Turma\nEstudante Um;7;A\naluno, Testar;8;A\n", encoding="cp1252"
    )
    assert [(each.id, each.name) for each in read_roster(path)] == [("7", "Estudante Um")]
