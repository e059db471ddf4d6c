"""Reading points, lines and polygons from map files."""
