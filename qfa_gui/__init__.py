"""The window. All statistics live in qfa_kernel."""
