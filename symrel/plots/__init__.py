"""Figures. Each function takes `ax=` and returns what it drew on."""

from symrel.plots import plot

__all__ = ["plot"]
