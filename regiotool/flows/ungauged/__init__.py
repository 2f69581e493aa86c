"""A daily record where there is no gauge, and a short record extended by it."""
