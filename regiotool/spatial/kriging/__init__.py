"""Kriging of points and of catchments."""
