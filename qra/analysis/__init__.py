"""Running a loaded study, up to its verdict."""
