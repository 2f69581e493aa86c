"""Answers for sites and rivers."""
