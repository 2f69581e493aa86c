"""A region's records: screening, gap filling and the table of statistics."""
