"""Searching a road network for the route of least risk."""
