"""Societal risk: the number of deaths in each accident.

`sweep` moves each footprint along a source and turns it with the wind, one of the `tiles` at a time. The area
population (densities, polygons and clustered points) is counted by `area_deaths`, with `kernels` on a `polar`
grid, and single places by `point_targets`. `refinement` sweeps again where more detail is needed. `counting`
fills a `histogram` of deaths, and `consequences` weighs it with frequencies.
"""
