"""Footprints from the results of another tool."""
