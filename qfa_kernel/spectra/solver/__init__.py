"""The exact solver behind the quantile periodogram; docs/solver.md explains it."""
