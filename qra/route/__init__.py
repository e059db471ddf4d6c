"""Route geometry: ordering pieces, attributes and elementary segments."""
