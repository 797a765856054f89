"""The process pool, progress, cancellation and storage of runs."""
