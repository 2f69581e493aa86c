"""Files that describe a plant: its fields, tailrace, costs and revenue."""
