"""Build, validate and export an atlas."""
