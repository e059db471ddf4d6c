"""Breaking a figure down into the accidents that make it up, as `qra explain` does."""
