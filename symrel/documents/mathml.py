"""LaTeX as the MathML that browsers draw with no script."""

import html
import re
from functools import lru_cache
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from symrel.algebra.printing.glyphs import OPERATORS
from symrel.documents.breaking import DISPLAY

_LIMITS = {"msub": "munder", "msubsup": "munderover"}
_GAPS = ("0", "0.17em")
_ROWS = re.compile(r"\\(begin|end)\{(?:aligned|gathered)\}")
_ATOM = r"([a-zA-Z]|\d+|\\[a-zA-Z]+)"
_BRACKETED_RATIO = re.compile(rf"\\left\(\\frac\{{{_ATOM}\}}\{{{_ATOM}\}}\\right\)")


@lru_cache(maxsize=8192)
def mathml(latex: str) -> str:
    """One inline <math> element, or the source as code if it cannot be typeset."""
    source = _ROWS.sub(lambda m: r"\begin{array}{rl}" if m[1] == "begin" else r"\end{array}", latex)
    if not source.startswith(DISPLAY):  # a browser's tall brackets are too big for a line of text
        source = _BRACKETED_RATIO.sub(r"(\1/\2)", source)
    try:
        root = convert_to_element(source)
    except Exception:  # latex2mathml's errors share no base class
        return f"<code>{html.escape(latex)}</code>"
    root.attrib = {}
    _mend(root, small=False)
    return _serialised(root)


def _mend(parent: Element, small: bool) -> None:
    """Ask for what TeX does unasked: limits under Σ, tight scripts and slashes, room around ln."""
    children = list(parent)
    if parent.tag in _LIMITS and children and _name(children[0]) in ("∑", "∏", "lim"):
        parent.tag = _LIMITS[parent.tag]
        children[0].attrib = {"movablelimits": "true", "lspace": "0", "rspace": "0.17em"}
    if parent.tag == "msup" and len(children) == 2 and _is_prime(children[1]):
        parent.tag, small = "mrow", True  # the glyph is raised already
    for i, child in enumerate(children):
        before, after = children[i - 1] if i else None, children[i + 1] if i + 1 < len(children) else None
        name = _name(child)
        is_sign = name in ("−", "+") and before is not None and _opens(before)
        if name in OPERATORS and name != "lim":
            child.tag = "mo"
            child.attrib = {"lspace": _GAPS[not _opens(before)], "rspace": _GAPS[not _is_bracket(after)]}
        elif name == ";":
            child.tag, child.attrib = "mo", {"lspace": "0", "rspace": "0.17em"}
        elif child.tag == "mo" and (small or is_sign or name in ("/", "!")):
            child.attrib |= {"lspace": "0", "rspace": "0"}
        elif child.tag == "mi" and len(name) == 1 and "Α" <= name <= "Ω":
            child.set("mathvariant", "normal")
        elif name == "," and len(children) == 1:  # {,} is a decimal comma
            child.tag = "mn"
        _mend(child, small or (i > 0 and parent.tag in (*_LIMITS, *_LIMITS.values(), "msup")))


def _name(element: Element) -> str:
    return html.unescape(element.text or "")


def _opens(element: Element | None) -> bool:
    """Whether an operand is due after `element`."""
    if element is None:
        return True
    return element.tag == "mo" and _name(element) not in (")", "]", "!", "|", "∞", "′")


def _is_prime(element: Element) -> bool:
    marks = html.unescape("".join(element.itertext()))
    return bool(marks) and not marks.strip("′″")


def _is_bracket(element: Element | None) -> bool:
    return element is not None and html.unescape("".join(element.itertext())).startswith(("(", "["))


def _serialised(element: Element) -> str:
    """latex2mathml's own writer unescapes its text, which would let a < through."""
    attributes = "".join(f' {name}="{html.escape(value)}"' for name, value in element.attrib.items())
    inner = html.escape(_name(element), quote=False) + "".join(map(_serialised, element))
    return f"<{element.tag}{attributes}>{inner}</{element.tag}>"
