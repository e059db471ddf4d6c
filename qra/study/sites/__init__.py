"""Loading a study's installations and sites."""
