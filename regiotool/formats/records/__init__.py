"""Records of flow and rain, as agencies publish them."""
