"""Quantile-frequency analysis without a window."""
