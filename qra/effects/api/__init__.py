"""The public functions of `qra.effects`: each checks its input, and calls the model that a study calls."""
