"""From a site to its flows and energy, with intervals."""
