"""Societal risk: the sweep of each footprint over the population, and the count of fatalities."""
