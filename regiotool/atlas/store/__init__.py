"""An atlas's folder: its stored model, rasters and layers."""
