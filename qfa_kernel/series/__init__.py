"""Reading files, transforms and date ranges."""
