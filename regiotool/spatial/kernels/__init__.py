"""The inner loops of interpolation."""
