"""Maximum likelihood for any density or mass function, and the properties of the estimator."""
