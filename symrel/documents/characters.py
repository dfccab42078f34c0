"""Any character in a form that pdflatex takes."""

import re
import unicodedata

from symrel.algebra.printing import glyphs

_TABLES = (glyphs.LARGE, glyphs.SIGNS, glyphs.PRODUCTS, glyphs.RELATIONS, glyphs.LETTERS)
_MATH = {glyph: f"\\{name} " for table in _TABLES for name, glyph in table.items() if not glyph.isascii()}
_MATH |= {"−": "-", "√": r"\surd ", "✗": r"\times ", "°": r"{}^\circ ", "′": "{}'", "µ": r"\mu "}
_MATH |= {"∪": r"\cup ", "∩": r"\cap ", "⇒": r"\Rightarrow ", "⇔": r"\Leftrightarrow "}
_MATH |= {small: f"{{}}^{{{c.replace('−', '-')}}}" for c, small in glyphs.SUPERSCRIPTS.items()}
_MATH |= {small: f"{{}}_{{{c.replace('−', '-')}}}" for c, small in glyphs.SUBSCRIPTS.items()}
_ACCENTS = {"\u0302": "hat", "\u0304": "bar", "\u0303": "tilde"}
_TEXT = {c: f"\\{c}" for c in "{}$&#%_"} | {"[": "{[}", "]": "{]}", "*": "{*}", "\u00a0": "~", "`": r"\`{}"}
_TEXT |= {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
_TEXT |= {"<": r"\textless{}", ">": r"\textgreater{}", '"': r"\textquotedbl{}", "…": r"\dots{}"}
_NATIVE = re.compile(r"[ -~¡-ÿĀ-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-ž–—‘’“”•€‰]")  # what LaTeX's T1 and TS1 encodings have
_CHARACTER = re.compile(r"(.)([\u0302-\u0304])?", re.DOTALL)
_LONG_WORD = re.compile(r"\S{30,}")


def escape_text(text: str) -> str:
    """`text` as LaTeX that prints just that text. A very long word may break anywhere."""
    text = _LONG_WORD.sub(lambda word: "\u200b".join(word[0]), unicodedata.normalize("NFC", text))
    return _CHARACTER.sub(_text_character, text).replace("--", "-{}-")


def escape_math(latex: str) -> str:
    """`latex`, which is safe, with commands in place of its characters beyond ASCII."""
    latex = re.sub(r"\\(lt|gt)(?![a-zA-Z])", lambda m: "<" if m[1] == "lt" else ">", latex)
    return re.sub(r"[^\x00-\x7f]", _math_character, unicodedata.normalize("NFC", latex))


def _text_character(found: re.Match[str]) -> str:
    character, accent = found.groups()
    if accent and (character in _MATH or (character.isalnum() and character.isascii())):
        return rf"\ensuremath{{\{_ACCENTS[accent]}{{{_MATH.get(character, character)}}}}}"
    if character in _TEXT:
        return _TEXT[character]
    if character in _MATH:
        return rf"\ensuremath{{{_MATH[character]}}}"
    if character == "\u200b":
        return r"\allowbreak{}"
    if character.isspace() or unicodedata.category(character) in ("Cc", "Cf", "Mn"):
        return " " * character.isspace()
    if _NATIVE.match(character):
        return character
    bare = unicodedata.normalize("NFKD", character)[0]
    return bare if bare.isascii() and bare.isalnum() else f"(U+{ord(character):04X})"


def _math_character(found: re.Match[str]) -> str:
    character = found[0]
    return (
        rf"\ensuremath{{{_MATH[character]}}}" if character in _MATH else rf"\text{{{escape_text(character)}}}"
    )
