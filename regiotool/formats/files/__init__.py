"""Finding, naming and safely writing files of any format."""
