"""Running the variants of a study beside its base."""
