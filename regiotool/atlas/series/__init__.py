"""From an atlas's records to a site: its series, and the weight of what was measured there."""
