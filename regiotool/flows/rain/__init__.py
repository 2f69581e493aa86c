"""Rain at gauges and over basins, and the runoff that it gives."""
