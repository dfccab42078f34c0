"""Read, print, evaluate and compare formulas. Knows no reliability."""
