"""Flood frequency by L-moments, at a gauge and over a region."""
