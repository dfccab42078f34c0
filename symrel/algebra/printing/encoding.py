"""Text for a terminal or a pipe that cannot show every character, such as a Windows code page."""

import re
import unicodedata

from symrel.algebra.printing.glyphs import GREEK, SUBSCRIPTS, SUPERSCRIPTS

_WORDS = {letter: name for name, letter in GREEK.items()} | {"Σ": "sum", "Π": "prod", "ℓ": "l"}
_WORDS |= {"∫": "integral", "√": "sqrt", "∞": "oo", "∈": "in", "⌊": "floor(", "⌈": "ceiling("}
_SIGNS = {"−": "-", "–": "-", "—": "-", "─": "-", "═": "=", "×": "*", "·": "*", "•": "*", "∂": "d", "′": "'"}
_SIGNS |= {
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "±": "+/-",
    "→": "->",
    "⇒": "=>",
    "⇔": "<=>",
    "…": "...",
}
_SIGNS |= {
    "“": '"',
    "”": '"',
    "‘": "'",
    "’": "'",
    "✓": "+",
    "✗": "X",
    "⌋": ")",
    "⌉": ")",
    "⋯": "...",
    "▸": ">>",
}
_SIGNS |= {"\u0302": "_hat", "\u0304": "_bar", "\u0303": "_tilde"}
_SCRIPTS = (("^", {v: k for k, v in SUPERSCRIPTS.items()}), ("_", {v: k for k, v in SUBSCRIPTS.items()}))
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str, encoding: str | None) -> str:
    """`text` with no control characters, and with what `encoding` lacks spelled out: λt² as lambda t^2."""
    text = _CONTROL.sub("", text)
    if encoding is None or can_encode(text, encoding):
        return text
    for mark, table in _SCRIPTS:
        for run in sorted(set(re.findall(f"[{''.join(table)}]+", text)), key=len, reverse=True):
            spelled = "".join(table[character] for character in run)
            text = text.replace(run, f"{mark}{spelled}" if spelled.isalnum() else f"{mark}({spelled})")
    text = re.sub(r"√([0-9]+|\w)", r"√(\1)", text)
    return "".join(c if can_encode(c, encoding) else _spelled(text, i) for i, c in enumerate(text))


def can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except (UnicodeError, LookupError):
        return False
    return True


def _spelled(text: str, i: int) -> str:
    character, before, after = text[i], text[i - 1 : i], text[i + 1 : i + 2]
    if character in _WORDS:
        joined = before.isalnum() and before not in _WORDS
        return " " * joined + _WORDS[character] + " " * (after.isalnum() or after in _WORDS)
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SIGNS.get(character, bare or "?")
