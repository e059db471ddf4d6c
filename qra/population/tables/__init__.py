"""Reading people from a table of cell ids or coordinates."""
