"""How far a result holds: the sensitivity study and the sampling of uncertainty."""
