"""Synthetic flows, storage and revenue."""
