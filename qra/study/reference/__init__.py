"""What qra tells of its own keys and library: the JSON Schema, the help of each key, and the catalogue."""
