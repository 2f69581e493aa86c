"""Tables as people save them: text, cells, headers, dates and units."""
