"""Loading a study's tunnels."""
