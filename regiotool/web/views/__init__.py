"""What the page shows beside its map, as HTML in either language."""
