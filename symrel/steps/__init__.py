"""Steps, derivations, the checker and the rules of calculus."""
