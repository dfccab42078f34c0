"""Check a student's own working, line by line."""

from symrel.steps.working.report import Working, check_working

__all__ = ["Working", "check_working"]
