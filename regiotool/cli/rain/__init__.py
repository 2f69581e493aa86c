"""The ``rain`` commands."""
