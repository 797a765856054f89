"""The steps from a file's bytes to a dataset. Imported only where a file is read."""
