"""Comparing routes with each other and with acceptability lines."""
