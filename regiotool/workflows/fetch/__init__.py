"""The ``fetch`` commands."""
