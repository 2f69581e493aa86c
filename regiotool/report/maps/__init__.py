"""Printable maps."""
