"""The tabs, where results are shown."""
