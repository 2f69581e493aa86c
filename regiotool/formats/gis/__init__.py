"""Rasters and vector layers."""
