"""Boolean formulas, their exact probabilities and their minimal cut sets."""
