"""Fits, empirical estimates, probability paper and tests of fit."""
