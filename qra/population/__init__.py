"""Where people are, and when: `layer` holds them, and the other modules read them from files."""
