"""Reading grids of values from raster files."""
