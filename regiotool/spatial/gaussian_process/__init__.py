"""A Gaussian process on catchments, for networks of any size and climate."""
