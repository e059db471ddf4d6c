"""Where people are, and when."""
