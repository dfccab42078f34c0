"""Bound SymPy's open-ended routines by a count of calls, which needs neither a signal nor a process."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class _Spent(BaseException):
    """Not an Exception, so that no handler inside SymPy swallows it."""


def bounded(compute: Callable[[], T], calls: int = 300_000) -> T | None:
    """`compute()`, or None if it fails or makes more than `calls` Python calls (about a million a second)."""
    left = calls

    def count(frame: Any, event: str, argument: Any) -> None:
        nonlocal left
        left -= 1
        # An exception raised while a generator is being closed would be printed and lost.
        if left < 0 and not frame.f_code.co_flags & 0x20 and frame.f_code.co_name != "<module>":
            raise _Spent

    outer = sys.gettrace()
    sys.settrace(count)
    try:
        return compute()
    except (_Spent, Exception):  # SymPy gives up with errors of many kinds
        return None
    finally:
        sys.settrace(outer)
