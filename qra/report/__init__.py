"""Showing the results of a run. Nothing is decided here."""
