"""The public API: its functions, the objects that describe a study, and the results."""
