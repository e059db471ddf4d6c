"""Loading a study's layers of population."""
