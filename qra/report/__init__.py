"""Showing the results of a run. `job` and `route_search` join a run to its files, and decide nothing."""
