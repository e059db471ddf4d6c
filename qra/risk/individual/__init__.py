"""Individual risk: the yearly chance of death for someone who is always at one place.

`receptors` integrates it exactly at single places. For maps, a route or an installation becomes a field (a
table by distance and bearing), which fills a `raster` on a `grid`, from which `contours` are traced.
"""
