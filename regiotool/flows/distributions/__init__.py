"""Distributions of daily flow."""
