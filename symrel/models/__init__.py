"""Lifetime and count models, families and systems."""
