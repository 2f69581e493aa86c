"""Variograms: their models and their fit."""
