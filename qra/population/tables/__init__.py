"""Reading people from a table: `layout` finds its columns, then it is read by cell id or by coordinates."""
