"""The map of the potential loss of life (PLL): expected deaths, placed where the people are."""
