"""Fit a surface to each variable: the methods, the choice among them, and their errors."""
