"""Rules for definite integrals. Each matches the shape of an integrand, and proposes one move."""
