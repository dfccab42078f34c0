"""The links between distributions, each found from the shape of a density."""
