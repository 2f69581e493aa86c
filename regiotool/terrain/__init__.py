"""Flow directions, snapping, catchments and reaches on a terrain raster."""
