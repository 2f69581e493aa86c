"""Commands that build, check and export an atlas."""
