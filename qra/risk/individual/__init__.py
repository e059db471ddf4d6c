"""Individual risk: its value at receptors, its raster and its contours."""
