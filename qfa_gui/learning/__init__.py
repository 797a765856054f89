"""Help and guided lessons."""
