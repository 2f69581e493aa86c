"""Regional regression."""
