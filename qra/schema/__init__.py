"""The keys of a study, and the values that each allows."""
