"""Symbols' names in LaTeX. A name may come from a user, so no character of it is ever a command."""

import re
from functools import lru_cache

from symrel.algebra.printing.glyphs import GREEK

_COMMANDS = {*GREEK, "ell"}
_SPELLED = {letter: name for name, letter in GREEK.items()}
_ACCENTED = re.compile(r"(.+?)_(hat|bar|tilde)(?:_?([A-Za-z0-9]+))?")
_INDEXED = re.compile(r"([^\W\d_]+)(?:_?([0-9]+)|_([^\W_]+))")
_HARMLESS = re.compile(r"[^\W_]|[ .,;:+=()/*'?-]")


@lru_cache(maxsize=1024)
def name_latex(name: str) -> str:
    """ "lambda1" is λ₁, "lambda_hat" is λ̂, "Delta_t" is Δt, and a word is upright."""
    if name.startswith("Delta_") and name[6:7].isalpha() and not _ACCENTED.fullmatch(name):
        return rf"\Delta {name_latex(name[6:])}"
    accent = ""
    if accented := _ACCENTED.fullmatch(name):
        name, accent = "_".join(filter(None, (accented[1], accented[3]))), accented[2]
    indexed = _INDEXED.fullmatch(name)
    stem = _word(indexed[1] if indexed else name)
    if accent:
        stem = rf"\{accent}{{{stem}}}"
    return f"{stem}_{{{indexed[2] or _word(indexed[3])}}}" if indexed else stem


def _word(word: str) -> str:
    word = _SPELLED.get(word, word)
    if word in _COMMANDS:
        return f"\\{word}"
    if word.isascii() and word.isalnum():
        return word if len(word) == 1 else rf"\mathrm{{{word}}}"
    if re.fullmatch(r"\w+", word, re.ASCII):
        return r"\mathrm{" + word.replace("_", r"\_") + "}"
    return r"\text{" + "".join(c if _HARMLESS.match(c) else "?" for c in word.replace("_", " ")) + "}"
