"""What a part can ask: how each answer is computed, and the working that shows it."""
