"""The whole study of a model or of a sample."""
