"""The compiled solver, periodograms and smoothing."""
