"""What students hand in: finding it, reading it without running it, and telling whose it is."""
