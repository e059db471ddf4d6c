"""The results in sentences, for the terminal and the documents alike."""
