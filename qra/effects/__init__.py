"""Effect models. Each ends in a footprint: lethality around the accident."""
