"""Loading a study's bow-ties and event trees."""
