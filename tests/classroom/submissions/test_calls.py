import pytest

from symrel.classroom.submissions.calls import calls_in


@pytest.mark.parametrize(
    ("source", "text", "kind"),
    [
        ('q1.answer("a", r"0,5")', "0,5", "literal"),
        ("q1.answer('a', '1/2')  # easy", "1/2", "literal"),
        ('q1.answer("a", 0.5)', "0.5", "literal"),
        ('q1.answer("a", -2e-3)', "-2e-3", "literal"),
        ('q1.answer("a", 2*(1/3)**2)', "2*(1/3)**2", "literal"),
        ('q1.answer("a", r"""\nx\n= y\n""")', "\nx\n= y\n", "literal"),
        ('q1.answer(answer="t", part="a")', "t", "literal"),
        ('q1.answer(\n    "a",\n    answer=r"λ" "t",\n)', "λt", "literal"),
        ('q1.answer(a, "t")', "t", "literal"),
        ('q1.answer("a", f"t")', "t", "literal"),
        ('q1.answer("a", [0.1, "2/3"])', "0.1\n2/3", "literal"),
        ('mine = "e^(-t)"\nprint(q1.answer("a", mine))', "e^(-t)", "literal"),
        (
            r'q1.answer("a", "\frac{\theta}{\beta} \times \lambda")',
            r"\frac{\theta}{\beta} \times \lambda",
            "literal",
        ),
        (r'q1.answer("a", "\\frac{\nu}{2}\n= x")', "\\frac{\\nu}{2}\n= x", "literal"),
        ('%%time\n!ls\nq1.answer("a", r"f(t)")', "f(t)", "literal"),
        ('%time q1.answer("a", r"(1)")', "(1)", "literal"),
        ('  q1.answer("a", r"2")\nx = = 3', "2", "literal"),
        ('q1.answer("a", r"2"))', "2", "literal"),
        ('q1.answer("a", 0,909)', "0,909", "broken"),
        ('q1.answer("a", 0,05)', "0,05", "broken"),
        ('q1.answer("a", 0.1, 0.2)', "0.1; 0.2", "broken"),
        ("q1.answer(“a”, r“e^(-t)”)", "e^(-t)", "broken"),
        ('q1.answer("a", r"e^(-t))', "e^(-t)", "broken"),
        ('q1.answer("a", r"e^(-t)"', "e^(-t)", "broken"),
        ('q1.answer("a", r""0.5)', "0.5", "broken"),
        ('q1.answer("a", r"") 0.5', "0.5", "broken"),
        ('q1.answer("a", 2t e^(-t))', "2t e^(-t)", "broken"),
        (r'q1.answer("a", "\xi t")', r"\xi t", "broken"),
        ('q1.answer("a", math.exp(-0.5))', "exp(-0.5)", "computed"),
        ('x = 1\nx += 1\nq1.answer("a", x)', "x", "computed"),
        ('# q1.answer("a", r"3")', "3", "aside"),
        ('q1.answer("a", r"")\n0.5', "0.5", "aside"),
        ('q1.answer("a", r"")\n2t e^(-t)', "2t e^(-t)", "aside"),
        ('%pip install symrel\nmine = "t"\nq1.answer("a", mine)', "t", "literal"),
        ('# Our own note.\nq1.answer("a", r"")', "", "literal"),
    ],
)
def test_an_answer_is_read_however_it_is_typed(source, text, kind):
    [call] = calls_in(source)
    assert (call.question, call.part, call.text, call.kind) == ("q1", "a", text, kind)


@pytest.mark.parametrize("fault", ["", "\nnot python at all ("])
def test_several_calls_keep_their_order(fault):
    calls = calls_in(f'q1.answer("a", "1"); q1.answer("b", 2)\nq2.answer("a", r"3"){fault}')
    assert [(c.question, c.part, c.text) for c in calls] == [
        ("q1", "a", "1"),
        ("q1", "b", "2"),
        ("q2", "a", "3"),
    ]


def test_a_call_inside_a_string_is_no_call():
    assert calls_in("'''\nq1.answer('a', '1')\n'''") == []


@pytest.mark.parametrize(
    "answer", ["(" * 5000 + "1" + ")" * 5000, "1+" * 20000 + "1", "9" * 6000, "0x" + "f" * 6000]
)
def test_code_too_deep_for_python_still_gives_an_answer_to_review(answer):
    [call] = calls_in(f'q1.answer("a", {answer})')
    assert call.part == "a" and call.text
