"""What to derive, one file a topic, from a plain definition of a model."""
