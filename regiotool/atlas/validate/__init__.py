"""Cross-validation of an atlas at gauges that it has not seen."""
