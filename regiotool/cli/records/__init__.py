"""Commands on daily records."""
