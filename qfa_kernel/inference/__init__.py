"""Measures, regions and simulated tests."""
