"""The qfa command."""
