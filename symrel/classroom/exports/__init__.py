"""A sheet in the formats of other platforms."""
