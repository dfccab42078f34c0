"""Which LaTeX may stand between dollars. Anything else is shown as text, in every format."""

import re
from functools import lru_cache

from symrel.algebra.printing import glyphs

TOKEN = re.compile(r"\\(?:begin|end)\{[a-zA-Z*]*\}|\\[a-zA-Z]+|\\.|.", re.DOTALL)
LONGEST_FORMULA = 20000
DEEPEST_FORMULA = 40

_OTHERS = r"""
    frac dfrac tfrac binom dbinom tbinom sqrt left right middle big Big bigg Bigg bigl bigr Bigl Bigr biggl
    biggr Biggl Biggr vert Vert lVert rVert text textrm textit textbf texttt mathrm mathit mathbf mathsf
    mathtt mathcal mathbb boldsymbol operatorname displaystyle textstyle limits nolimits quad qquad boxed
    underline underbrace overbrace overset underset stackrel substack vec ddot not colon vdots ddots bmod pmod
    perp top varrho varsigma varpi Re Im leqslant geqslant nearrow searrow Leftarrow leftrightarrow
    longrightarrow Longleftrightarrow xrightarrow supset bullet square , ; : ! | % $ & # _ \
"""
_COMMANDS = {" ", *_OTHERS.split(), *glyphs.OPERATORS, *glyphs.LETTERS, *glyphs.RELATIONS, *glyphs.SIGNS}
_COMMANDS |= {*glyphs.PRODUCTS, *glyphs.LARGE, *glyphs.OPENING, *glyphs.CLOSING, *glyphs.ACCENTS}
_ENVIRONMENTS = {"cases", "aligned", "gathered", "array", "matrix", "pmatrix", "bmatrix", "vmatrix"}
# TeX reads ^^5c as a backslash. The others are slips that would stop pdflatex.
_REFUSED = re.compile(r"\^\^|[\x00-\x08\x0b-\x1f]|\n\s*\n|(?<!\\)[_^]\s*(?:[_^}]|$)")


@lru_cache(maxsize=4096)
def is_safe(latex: str) -> bool:
    """Whether this is well nested and uses only commands that typeset mathematics."""
    if len(latex) > LONGEST_FORMULA or _REFUSED.search(latex):
        return False
    expected: list[str] = []
    for token in TOKEN.findall(latex):
        if token.startswith(r"\begin{") and token[7:-1] in _ENVIRONMENTS:
            expected.append(token.replace("begin", "end"))
        elif token in ("{", r"\left"):
            expected.append("}" if token == "{" else r"\right")
        elif token in ("}", r"\right") or token.startswith(r"\end{"):
            if not expected or expected.pop() != token:
                return False
        elif not _is_allowed(token, expected) or len(expected) > DEEPEST_FORMULA:
            return False
    return not expected


def _is_allowed(token: str, expected: list[str]) -> bool:
    if token in ("&", "\\\\"):  # outside an environment of its own, either would end a table's cell
        return bool(expected) and expected[-1].startswith(r"\end")
    return token[1:] in _COMMANDS if token.startswith("\\") else token not in "#$"
