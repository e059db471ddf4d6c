"""Weather classes and wind directions."""
