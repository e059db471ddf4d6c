"""Bow-ties: from causes and barriers to the frequency of each outcome."""
