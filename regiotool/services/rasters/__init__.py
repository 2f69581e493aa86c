"""Public rasters, read a window at a time."""
