"""Samples and the files they come from."""
