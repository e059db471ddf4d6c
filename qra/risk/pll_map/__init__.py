"""The map of the potential loss of life (PLL): expected deaths by place of residence."""
