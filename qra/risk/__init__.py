"""Risk as frequency times consequence, for any source of accidents. Nothing here knows any physics.

`societal` sweeps footprints over the population and counts deaths, which `fn_curve` shows as F-N curves.
`individual` gives individual risk and its contours, and `pll_map` places expected deaths where people are.
"""
