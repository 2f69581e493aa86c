"""Rain gauges, and runoff from rain."""
