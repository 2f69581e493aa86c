"""Tailwater level against outflow."""
