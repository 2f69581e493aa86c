"""Gauge statistics, and records carried to a site."""
