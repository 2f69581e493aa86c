"""What the page draws on its map, as GeoJSON."""
