"""Commands that answer for sites and rivers."""
