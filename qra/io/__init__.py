"""Reading text, YAML, tables, vector maps and rasters, and keeping arrays on disk."""
