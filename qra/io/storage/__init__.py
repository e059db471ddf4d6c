"""Keeping arrays in the cache or in a temporary file, and replacing a folder safely."""
