"""Revenue over a concession, and its hydrological risk."""
