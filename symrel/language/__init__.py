"""Message catalogues: English and Brazilian Portuguese."""

from symrel.language.choice import LANGUAGES, get_language, using
from symrel.language.message import Message, escape, say
from symrel.language.numbers import decimal_mark, number

__all__ = ["LANGUAGES", "Message", "decimal_mark", "escape", "get_language", "number", "say", "using"]
