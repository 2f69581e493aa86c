"""Commands on synthetic flows, storage and revenue."""
