"""Gauges and sites, from tables and layers."""
