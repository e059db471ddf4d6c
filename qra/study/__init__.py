"""From the keys of a study to a loaded study, with every file read and checked."""
