"""ANA and the public rasters: the only code that opens a connection."""
