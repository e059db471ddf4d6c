"""Loading a study's effects as footprints."""
