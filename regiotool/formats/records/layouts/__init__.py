"""One module for each layout of records."""
