"""Results as tables, figures and words, and their export."""
