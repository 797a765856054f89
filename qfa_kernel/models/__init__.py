"""Model specification, fitting and simulation."""
