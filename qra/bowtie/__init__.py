"""From an accident to the probability of each effect."""
