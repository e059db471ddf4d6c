"""Reading text, tables, YAML and geodata."""
