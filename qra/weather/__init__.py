"""Wind roses: read from a table (`rose_file`), or built from hourly records (`hourly_rose`)."""
